"""`save-structure`."""

import os
import re
import sys
import time
from pathlib import Path
from typing import Annotated

import typer

from specwire_generator.language.problems import UsageError
from specwire_runtime.text import printable

from .common import app, complain, open_output

_ALL_LANGUAGES = 0x100


def _password() -> str:
    if (password := os.environ.get("SPECWIRE_PASSWORD")) is not None:
        return password
    if not sys.stdin.isatty():
        raise UsageError("set SPECWIRE_PASSWORD, or run this in a terminal to be asked")
    return str(typer.prompt("Password", "", hide_input=True, show_default=False, err=True))


@app.command("save-structure")
def save_structure(
    address: Annotated[str, typer.Argument(metavar="HOST:PORT", help="The bridge's server.")],
    login: Annotated[str, typer.Option(help="The password is asked for, or in SPECWIRE_PASSWORD.")],
    server: Annotated[str, typer.Option(help="The server's name, such as EQ_TEST.")],
    interface: Annotated[str, typer.Option(help="The interface's name.")],
    out: Annotated[Path, typer.Option(metavar="PATH", help="Hex text if it ends in .hex.")],
    library: Annotated[
        Path | None, typer.Option(metavar="PATH", help="The mtesrl library.")
    ] = None,
    setting: Annotated[
        list[str] | None, typer.Option(metavar="NAME=VALUE", help="For MTEConnect; repeatable.")
    ] = None,
) -> None:
    """Save what an ASTS Bridge server says of its tables, to generate a package from."""
    from specwire_generator.encodings.asts.structure import Damaged, read_structure
    from specwire_runtime.asts.context import Context
    from specwire_runtime.asts.interface import Failure
    from specwire_runtime.asts.link import Link
    from specwire_runtime.asts.mtesrl import Mtesrl
    from specwire_runtime.asts.options import Settings
    from specwire_runtime.asts.structure import VERSION
    from specwire_runtime.native import LibraryError

    if not (found := re.fullmatch(r"(.+):([0-9]{1,5})", address)):
        raise UsageError(f"{address!r} is not HOST:PORT")
    if not all("=" in each for each in setting or ()):
        raise UsageError("--setting takes NAME=VALUE")
    try:
        bridge = Mtesrl(library)
        settings = Settings(
            address=(found[1], int(found[2])),
            login=login,
            server=server,
            interface=interface,
            settings=dict(each.split("=", 1) for each in setting or ()),
            password=_password(),
        )
    except (ValueError, LibraryError) as error:
        raise UsageError(str(error)) from None
    try:
        with open_output(out, []) as file:
            context = Context(settings, time, lambda function: function())
            link = Link(bridge, context, settings.address, settings.password)
            try:
                data = link.structure(VERSION | _ALL_LANGUAGES)
            finally:
                link.disconnect()
            file.write(data.hex("\n", -64).encode() + b"\n" if out.suffix == ".hex" else data)
    except Failure as failure:
        complain(printable(f"specwire: {address}: {failure}"))
        raise typer.Exit(1) from None
    try:
        read_structure(data.hex().encode())
    except Damaged as fault:
        complain(f"specwire: {out} is saved as it came, but {fault}")
        raise typer.Exit(1) from None
    complain(f"{out}: {len(data)} bytes. Next: specwire generate {out} --out FOLDER")
