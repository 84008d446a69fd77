"""The exchange's Plaza II schemes, layouts and values, which are not in this repository."""

import json

import pytest

from helpers import SHARED

FOLDER = SHARED / "systems" / "plaza2"


def plaza2_file(path):
    if not FOLDER.is_dir():
        pytest.skip(f"the outside data is missing: {FOLDER}")
    return FOLDER / path


def json_lines(path):
    return [json.loads(line) for line in plaza2_file(path).read_text().splitlines()]


def ini(**tables):
    """One scheme, from each table's `name,type` pairs with spaces between."""
    lines = ["[dbscheme:S]", *(f"table={name}" for name in tables)]
    for name, fields in tables.items():
        lines += [f"[table:S:{name}]", *(f"field={field}" for field in fields.split())]
    return "\n".join(lines) + "\n"
