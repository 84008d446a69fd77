"""`connect` for an interface whose SECURITIES says how many decimals a price has."""

from ...targets.python.bindings import Binding
from ...targets.python.classes import Package
from .model import INPUT

_OWN_ARGUMENTS = ("topic", "on_update", "complete")


def plan(package: Package) -> Binding | None:
    named = {cls.record.name: cls for cls in package.messages}
    tables = {name: cls for name, cls in named.items() if cls.record.sender == "server"}
    if "SECURITIES" not in tables:
        return None
    parameters = {
        name: [
            f"{each.name}: {each.annotation}{' = ...' * bool(each.default)}"
            for each in (named[name + INPUT].stored if name + INPUT in named else ())
            if each.name not in _OWN_ARGUMENTS
        ]
        for name in tables
    }
    transactions = [
        f"messages.{cls.name}"
        for name, cls in named.items()
        if name not in tables and not name.endswith(INPUT)
    ]
    context: dict[str, object] = {
        "tables": tables,
        "parameters": parameters,
        "transactions": " | ".join(transactions) or "None",
    }
    return Binding("session", "session.py.j2", ("Gateway", "connect"), context)
