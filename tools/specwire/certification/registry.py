"""The gateways and the suites with a runner of their own: a line each.

The command line reads this at every start, so a module is named here, and imported when needed.
"""

import importlib
from typing import Any, NamedTuple


class Option(NamedTuple):
    """One that `certify` gains. Its values arrive in `Asked.extra`, under `name`."""

    name: str
    metavar: str
    """Empty for a flag. One that ends in `...` may be given several times."""
    help: str


class Entry(NamedTuple):
    target: str
    """`module:name`, below `specwire.certification`."""
    adds: tuple[Option, ...] = ()
    """Entries that add an option of one name share it."""
    takes: tuple[str, ...] = ()
    """A runner's: which common options it accepts besides those of the reports, as `--listen`.
    `COMMAND` stands for further arguments."""

    def load(self) -> Any:
        module, _, name = self.target.partition(":")
        return getattr(importlib.import_module(f"{__package__}.{module}"), name)


_CLIENT_CODE = Option("--client-code", "CODE", "Of the client whose account --account is.")
_PROTOCOL = Option("--protocol", "FILE", "otc, rfs, iqs-*: the exchange's dictionary or schema.")

GATEWAYS = {
    "moex_fix": Entry("gateways.fix:FixGate"),
    "moex_mfix": Entry(
        "gateways.mfix:Mfix",
        adds=(
            Option("--target-comp-id", "ID", "The exchange's CompID."),
            _CLIENT_CODE,
        ),
    ),
    "moex_twime": Entry("gateways.twime:Twime"),
    "own_fix": Entry("gateways.own:OwnFix", (_PROTOCOL, _CLIENT_CODE)),
    "own_twime": Entry("gateways.own:OwnTwime", (_PROTOCOL,)),
}
"""By a scenario file's `protocol=`. Each is a subclass of `gateway.Gateway`."""

_LISTENING = ("--listen", "--host", "--port", "--service", "--timeout", "--wait")
_LIBRARY_DIR = Option("--library-dir", "DIR", "With --listen: where to put the stand-in library.")

_WEB = Entry(
    "web.running:run",
    (
        Option("--certificate", "FILE", "clearing, spfi: your program's RSA certificate."),
        Option("--tls", "FILE.pem", "clearing, spfi: serve https with this certificate and key."),
    ),
    ("--listen", "--host", "--port", "--timeout"),
)

RUNNERS: dict[str, Entry] = {
    "clearing": _WEB,
    "spfi": _WEB,
    "asts-bridge": Entry(
        "asts.running:run",
        (_LIBRARY_DIR, Option("--interface", "PROTOCOL", "asts-bridge: serve these tables.")),
        ("--listen", "--host", "--port", "--timeout", "--wait", "--login"),
    ),
    "plaza2": Entry(
        "plaza2.running:run",
        (
            _LIBRARY_DIR,
            Option("--rate", "N", "plaza2: the login's commands a second."),
            Option("--scheme", "FILE.ini...", "plaza2: serve this file's schemes too."),
        ),
        (*_LISTENING, "--mode"),
    ),
}
"""By the suite's name. Each is a function from an `asked.Asked` to `results.Sheet`s."""


def added_options() -> dict[str, Option]:
    entries = (*GATEWAYS.values(), *RUNNERS.values())
    return {option.name: option for entry in entries for option in entry.adds}
