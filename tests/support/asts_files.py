"""ASTS Bridge's constructed structures and vectors, which are not in this repository; and buffers
packed without our codec."""

import json
import struct

import pytest

from helpers import SHARED

FOLDER = SHARED / "systems" / "asts-bridge"


def asts_file(path):
    if not FOLDER.is_dir():
        pytest.skip(f"the outside data is missing: {FOLDER}")
    return FOLDER / path


def vectors(kind):
    return [
        json.loads(line) for line in asts_file(f"{kind}-vectors.jsonl").read_text().splitlines()
    ]


def packed(*items):
    """An int is four bytes, a str has its length first, and a list its count."""
    out = b""
    for item in items:
        if isinstance(item, int):
            out += struct.pack("<i", item)
        elif isinstance(item, str):
            out += packed(len(item)) + item.encode("cp1251")
        elif isinstance(item, list):
            out += packed(len(item), *item)
        else:
            out += packed(*item) if isinstance(item, tuple) else item
    return out


def row(text, *numbers):
    return bytes([len(numbers)]) + packed(len(text)) + bytes(numbers) + text.encode("cp1251")


def table(*rows, ref=0):
    return packed(ref, list(rows))
