"""The jinja2 settings of every target."""

from collections.abc import Callable
from functools import cache
from pathlib import Path

import jinja2


@cache
def environment(
    folder: Path | tuple[Path, ...], **filters: Callable[..., str]
) -> jinja2.Environment:
    made = jinja2.Environment(
        loader=jinja2.FileSystemLoader(folder),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    made.filters.update(filters)
    return made
