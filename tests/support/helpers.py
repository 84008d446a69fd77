"""What the tests share."""

import json
import os
import re
import subprocess
import sys
import tempfile
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import NamedTuple

import pytest

from specwire.project.packages import load_package, schema_of
from specwire.writing.json_values import Printer
from specwire_generator.loading import parse_spec

ROOT = Path(__file__).resolve().parents[2]
SHARED = Path(os.environ.get("SPECWIRE_SHARED", ROOT.parent / "shared"))


def shared(path):
    """A file of outside data; the test is skipped where there is none."""
    if not (SHARED / "data").is_dir():
        pytest.skip(f"the outside data is missing: {SHARED / 'data'}")
    return SHARED / "data" / path


class Result(NamedTuple):
    status: int
    data: bytes
    err: str

    @property
    def out(self):
        return self.data.decode()

    @property
    def remarks(self):
        """Standard error, without the summary that ends a run over inputs."""
        return re.sub(
            r"(?m)^.*: ([\d,]+ packets? read, )?[\d,]+ messages?([,;] .*)?\n", "", self.err
        )

    @property
    def lines(self):
        return [json.loads(line) for line in self.data.splitlines()]


def run(*arguments, stdin=b"", cwd=None, env=None):
    """Run the command line as a user does."""
    done = subprocess.run(
        [sys.executable, "-m", "specwire", *map(str, arguments)],
        input=stdin,
        capture_output=True,
        cwd=cwd,
        env=os.environ | (env or {}),
    )
    assert b"Traceback" not in done.stderr, done.stderr.decode()
    return Result(done.returncode, done.stdout, done.stderr.decode())


@cache
def package_from(text, suffix=".spec"):
    """The package generated from the text of a spec or of an XML file."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"sample{suffix}")
        path.write_text(text, encoding="utf-8")
        return load_package(str(path))


def raw_fields(package, message):
    return Printer(schema_of(package), raw=True).record(message)


def with_decimal_strings(value):
    """The outside data writes a decimal as {"m": mantissa, "e": exponent}."""
    if isinstance(value, list):
        return [with_decimal_strings(item) for item in value]
    if not isinstance(value, dict):
        return value
    if value.keys() == {"m", "e"}:
        return format(Decimal(f"{value['m']}E{value['e']}"), "f")
    return {name: with_decimal_strings(item) for name, item in value.items()}


def feed_in_pieces(decoder, data, size):
    pieces = (data[at : at + size] for at in range(0, len(data), size))
    return [message for piece in pieces for message in decoder.feed(piece)] + decoder.finish()


def paths(package, message):
    """Where a message breaks its spec."""
    return [violation.path for violation in package.validate(message)]


def model_of(text):
    return parse_spec([("sample.spec", text.encode())]).protocol()
