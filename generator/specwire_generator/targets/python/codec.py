"""What the templates of an encoding print from."""

import inspect
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import ClassVar

from .bindings import Binding
from .classes import Package, is_large

_COMMON_SUPPORT = ("_values", "_checker", "_stream")


class Codec:
    """An encoding's hook that plans reading and writing. Templates know it as `codec`."""

    MODULE: ClassVar[str] = "codec"
    SUPPORT: ClassVar[tuple[str, ...]] = ()
    """Modules to copy into each package, from `support/` beside this class or a base class."""
    IMPORTS: ClassVar[Mapping[str, list[str]]] = {}
    """By module, further names that its templates may use."""
    BINDINGS: ClassVar[tuple[Callable[[Package], Binding | None], ...]] = ()

    def __init__(self, package: Package) -> None:
        self.package = package

    def exports(self) -> dict[str, list[str]]:
        """Further public names of the package, from `.decoding`, `.encoding` or the runtime."""
        return {}

    def notes(self) -> list[str]:
        """What a user might expect of the package, and why it is not there."""
        return []

    def bindings(self) -> list[Binding]:
        return [binding for plan in self.BINDINGS if (binding := plan(self.package))]

    def support_files(self) -> list[Path]:
        classes = (cls for cls in type(self).__mro__ if issubclass(cls, Codec))
        folders = [Path(inspect.getfile(cls)).with_name("support") for cls in classes]
        found = {path.stem: path for folder in reversed(folders) for path in folder.glob("*.py")}
        deferred = ("deferred",) * is_large(self.package.protocol)
        return [found[module] for module in _COMMON_SUPPORT + self.SUPPORT + deferred]
