"""`template`."""

from pathlib import Path
from typing import Annotated

import typer

from specwire_generator.language.problems import UsageError

from ..project.packages import load_package, schema_of
from ..project.traits import traits_of
from ..reading.forms.requests import form_named
from ..reading.forms.sheets import require_excel
from .common import ProtocolArgument, app, open_output, say


@app.command()
def template(
    protocol: ProtocolArgument,
    message: Annotated[str, typer.Argument(metavar="MESSAGE", help="The request.")],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE.xlsx", help="By default MESSAGE.xlsx.")
    ] = None,
) -> None:
    """Write an empty Excel workbook for a registration request."""
    schema = schema_of(load_package(protocol))
    if not traits_of(schema).tabular:
        raise UsageError(f"{protocol} has no registration files, so there is no form to fill in")
    form = form_named(schema, message)
    out = out or Path(f"{form.info.name}.xlsx")
    if out.suffix.lower() != ".xlsx":
        raise UsageError(f"{out}: the form is an Excel workbook, so its name ends in .xlsx")
    if out.is_file() and out.stat().st_size:
        raise UsageError(f"{out} exists, and may be filled in; delete it or choose another --out")
    require_excel()
    from ..writing.workbooks import write_template

    with open_output(out, []) as output:
        write_template(schema, form, output)
    needed = (f for f in form.header_fields if not (f.optional or f.default or f.kind == "date"))
    options = "".join(f" --set {field.name}=..." for field in needed)
    say(f"Fill in {out}, then run: specwire encode {protocol} {out}{options}\n")
