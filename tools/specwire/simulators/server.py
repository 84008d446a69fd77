"""A simulator on real sockets."""

import asyncio
import ssl
import threading
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, Generic, Self, TypeVar

from specwire_runtime.session.driver import Driver

from .simulator import Simulator

S = TypeVar("S", bound=Simulator)
T = TypeVar("T")


class Server(Generic[S]):
    """Runs a simulator in a thread of its own, inside a `with` block.

    So it serves blocking code, any event loop, and other processes alike. The simulator's methods
    can be called on the server, as in `server.drop()`, and then run in that thread.
    `ports` fixes the ports of services other than the main one.
    """

    def __init__(
        self,
        simulator: S,
        host: str = "127.0.0.1",
        port: int = 0,
        *,
        ports: Mapping[str, int] | None = None,
        tls: ssl.SSLContext | None = None,
    ) -> None:
        self.simulator = simulator
        self.host = host
        self.port = port
        self.ports = {**(ports or {}), simulator.services[0]: port}
        self._tls = tls
        self._driver: Driver | None = None

    def __enter__(self) -> Self:
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        try:
            asyncio.run_coroutine_threadsafe(self._start(), self._loop).result()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        if self._driver:
            asyncio.run_coroutine_threadsafe(self._driver.close(), self._loop).result()
            self._driver = None
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    async def _start(self) -> None:
        self._driver = Driver(self.simulator)
        for service in self.simulator.services:
            port = self.ports.get(service, 0)
            address = await self._driver.listen(self.host, port, service, self._tls)
            self.simulator.addresses[service] = address
            self.ports[service] = address[1]
        self.port = self.ports[self.simulator.services[0]]
        self._driver.pump()

    def call(self, action: Callable[..., T], /, *arguments: Any, **keywords: Any) -> T:
        """Run a function in the simulator's thread, and send whatever it caused."""
        driver = self._driver
        if driver is None:
            raise RuntimeError("the server is not running: use it in a `with` block")

        async def run() -> T:
            try:
                return action(*arguments, **keywords)
            finally:
                driver.pump()

        return asyncio.run_coroutine_threadsafe(run(), self._loop).result()

    def __getattr__(self, name: str) -> Any:
        value = getattr(self.simulator, name)
        return partial(self.call, value) if callable(value) else value
