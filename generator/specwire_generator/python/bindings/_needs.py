"""Whether a package holds what a session needs."""

from collections.abc import Mapping

from ..plan import Package


def has_messages(package: Package, needs: Mapping[str, str]) -> bool:
    """`needs` gives each class's name, and its attributes with spaces between."""
    held = {cls.name: {attribute.name for attribute in cls.attributes} for cls in package.messages}
    return all(name in held and held[name] >= set(needs[name].split()) for name in needs)
