import asyncio
import threading

import pytest

from specwire_runtime.native.thread import LibraryThread
from specwire_runtime.session import SessionClosed

pytestmark = pytest.mark.once


def test_every_job_runs_on_one_other_thread_and_errors_come_back():
    async def main():
        thread = LibraryThread("test")
        seen = await asyncio.gather(*(thread.call(threading.get_ident) for _ in range(5)))
        assert len(set(seen)) == 1 and seen[0] != threading.get_ident()
        with pytest.raises(ZeroDivisionError):
            await thread.call(lambda: 1 / 0)
        await thread.stop()
        await thread.stop()
        with pytest.raises(SessionClosed):
            await thread.call(int)

    asyncio.run(main())


def test_a_job_that_is_cancelled_in_the_queue_never_runs():
    async def main():
        thread, gate, ran = LibraryThread("test"), threading.Event(), []
        thread.submit(gate.wait)
        assert thread.submit(lambda: ran.append("dropped")).cancel()
        thread.submit(lambda: ran.append("kept"))
        gate.set()
        await thread.stop()
        assert ran == ["kept"]

    asyncio.run(main())


def test_polling_goes_on_until_it_fails_and_jobs_still_run():
    async def main():
        pauses, failed = [0, -1, 0.001], asyncio.get_running_loop().create_future()
        thread = LibraryThread("test", pauses.pop, failed.set_result)
        await thread.call(int)
        assert isinstance(await failed, IndexError) and not pauses
        assert await thread.call(lambda: 7) == 7
        await thread.stop()

    asyncio.run(main())
