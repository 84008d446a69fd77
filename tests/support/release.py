"""The release that the two promises name, taken from git history and run in subprocesses."""

import io
import json
import os
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest

from helpers import ROOT

COMMIT = "5c457bf"
PROGRAMS = ROOT / "tests" / "promises" / "programs"
SHIPPED = {
    "kase_fast": "kase_fast",
    "moex_fast": "moex_fast",
    "moex_fast_2017_03": "moex_fast@2017-03",
    "moex_fix": "moex_fix",
    "moex_twime": "moex_twime",
    "moex_twime_2": "moex_twime@2",
    "spb_registration": "spb_registration",
    "spb_risk": "spb_risk",
}
"""The release's packages, each with its PROTOCOL argument."""


class Code:
    """One version of specwire, as a user's programs meet it."""

    def __init__(self, paths, **variables):
        self.env = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, paths))} | variables
        # With it, each of the many subprocesses compiles every module again.
        self.env.pop("PYTHONDONTWRITEBYTECODE", None)

    def run(self, *command, cwd=None, status=0):
        done = subprocess.run(
            list(map(str, command)),
            env=self.env,
            cwd=cwd,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=300,
        )
        assert done.returncode == status, done.stdout[-2000:] + done.stderr
        return done.stdout

    def python(self, *arguments, **options):
        return self.run(sys.executable, *arguments, **options)

    def specwire(self, *arguments, **options):
        return self.python("-m", "specwire", *arguments, **options)

    def program(self, name, *arguments, **options):
        """Run one of tests/promises/programs, and return the JSON that it prints."""
        return json.loads(self.python(PROGRAMS / f"{name}.py", *arguments, **options))


def unpack(folder: Path):
    done = subprocess.run(["git", "-C", ROOT, "archive", COMMIT], capture_output=True)
    if done.returncode:
        pytest.fail(
            f"The promises are tested against commit {COMMIT}, which git cannot give here. "
            f"Use a full clone, or run `git fetch --unshallow`. {done.stderr.decode()}"
        )
    with tarfile.open(fileobj=io.BytesIO(done.stdout)) as archive:
        archive.extractall(folder, filter="data")


def missing(old, new, path=""):
    """Where `new` lacks or changes something of `old`. A dict may gain keys."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            if key in new:
                yield from missing(value, new[key], f"{path}/{key}")
            else:
                yield f"{path}/{key} is gone"
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from missing(*pair, f"{path}/{index}")
    elif old != new:
        yield f"{path} was {old!r:.300}, and is {new!r:.300}"
