"""Ties the runtime's sessions and books to a package's own messages.

Each module here has `plan(package) -> Binding | None`, which looks at the model and
says whether the protocol has what that part of the runtime needs.
"""

import importlib
import pkgutil
from dataclasses import dataclass, field

from ..plan import Package


@dataclass
class Binding:
    module: str
    """The generated module's name. It is imported when one of its exports is first used."""
    template: str
    exports: tuple[str, ...]
    context: dict[str, object] = field(default_factory=dict)


def plan_bindings(package: Package) -> list[Binding]:
    names = sorted(module.name for module in pkgutil.iter_modules(__path__))
    modules = (importlib.import_module(f"{__name__}.{name}") for name in names if name[0] != "_")
    return [binding for module in modules if (binding := module.plan(package))]
