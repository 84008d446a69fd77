"""The tests, in the procedure's order."""

from ..native.exam import RECOVERY
from ..results import Result, Sheet, Verdict
from ..steps import Scenario

MODES = ("full", "streams", "commands")

_LISTS = {
    "connection": (
        "The connections' URLs are right",
        "Threads share no connection",
        "It keeps the router through 5 idle minutes",
        "It starts work with a router that is logged in",
        "It waits with a router that has no network",
        "It starts work when the router reaches the network",
        "It stops and waits when the network goes",
        "It stops and waits when the router goes",
    ),
    "replication": (
        "The subscriptions' URLs are right",
        "Threads share no subscription",
        "Its own schemes are right",
        "It reads past added fields and tables",
        "It reports removed fields and tables, and changed types",
        "It reopens each stream in the right way",
        "It takes 100,000 rows of orders_log a second",
        "It handles ClearDeleted and LifeNum",
    ),
    "commands": (
        "The publishers' URLs are right",
        "Threads share no publisher",
        "It keeps to the rate that it is set to",
        "Its scheme of commands is right",
        "It handles replies and timeouts",
        "It handles replies 99 and 100",
        "It reopens its publishers",
    ),
}
_NEVER_SHOWN = {
    "URLs and threads match the questionnaire": "compare it with the evidence of tests 1 and 2",
    "It logs every operation and its result": "the program's own log is not seen",
    "The router keeps its default logging": "there is no real router",
    "It trades a whole day on the test system": "only the exchange's test system can show that",
    "It has the exchange's terms, and a broker's monitoring tools": "no call shows them",
}


def new_sheet(mode: str) -> Sheet:
    left_out = {"streams": "commands", "commands": "replication"}.get(mode)
    tests = [
        Scenario(f"{name}-{number}", title)
        for name, titles in _LISTS.items()
        for number, title in enumerate(titles, 1)
        if name != left_out
    ]
    results = [Result(test) for test in (*tests, *RECOVERY.values())]
    for number, (title, reason) in enumerate(_NEVER_SHOWN.items(), 1):
        test = Scenario(f"general-{number}", title)
        results.append(Result(test, Verdict.NOT_SHOWN, reason, beyond=True))
    return Sheet(f"plaza2.{mode}", f"Plaza II: {mode}", results)
