"""The tests, in the procedure's order."""

from ..native.exam import RECOVERY
from ..results import Result, Sheet, Verdict
from ..steps import Scenario

TABLES, DISCONNECT, ORDERS, INTERFACE, PASSWORD = (f"bridge-{number}" for number in range(1, 6))
LOGGING, CYCLE, RATE = (f"general-{number}" for number in range(1, 4))

_UNSCRIPTED = {
    TABLES: "It opens and refreshes tables correctly",
    DISCONNECT: "It disconnects when it ends",
    ORDERS: "No order fails through a badly formed transaction",
    INTERFACE: "It asks for the server's latest interface",
    PASSWORD: "It changes its password",
    LOGGING: "It connects with LOGGING=2,1",
    CYCLE: "It runs its usual cycle for five minutes",
    RATE: "Its rate of data requests is a setting",
}
_NEVER_SHOWN = {
    "Its interface is still the exchange's latest": "the simulator knows only the one it serves",
    "It logs every operation and its result": "the program's own log is not seen",
    "An order goes only to the subsystem that its user named": "what the user named is not seen",
    "It has the exchange's terms, and a broker's monitoring tools": "no call shows them",
}


def new_sheet() -> Sheet:
    results = [Result(Scenario(number, title)) for number, title in _UNSCRIPTED.items()]
    for number, (title, reason) in enumerate(_NEVER_SHOWN.items(), 4):
        test = Scenario(f"general-{number}", title)
        results.append(Result(test, Verdict.NOT_SHOWN, reason, beyond=True))
    return Sheet("asts-bridge", "ASTS Bridge", [*results, *map(Result, RECOVERY.values())])
