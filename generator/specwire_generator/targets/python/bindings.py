"""Ties the runtime's sessions and books to a package's own messages.

A binding's module has `plan(package) -> Binding | None`, which looks at the model and
says whether the protocol has what that part of the runtime needs. The encoding's codec lists it.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

from .classes import Package


@dataclass
class Binding:
    module: str
    """The generated module's name. It is imported when one of its exports is first used."""
    template: str
    exports: tuple[str, ...]
    context: dict[str, object] = field(default_factory=dict)


def has_messages(package: Package, needs: Mapping[str, str]) -> bool:
    """`needs` gives each class's name, and its attributes with spaces between."""
    held = {cls.name: {attribute.name for attribute in cls.attributes} for cls in package.messages}
    return all(name in held and held[name] >= set(needs[name].split()) for name in needs)
