"""The two promises: what worked with the release works today, and what it stored still opens.

`programs/` holds users' programs. Each runs with the release's code and with today's, so they
use only what the release made public.
"""

import json
import os
import shutil

import pytest

from release import SHIPPED, Code, unpack


@pytest.fixture(scope="session")
def tree(tmp_path_factory):
    """The release's files."""
    folder = tmp_path_factory.mktemp("release")
    unpack(folder)
    return folder


@pytest.fixture(scope="session")
def old(tree, tmp_path_factory):
    roots = [tree / name for name in ("generator", "generated", "runtime", "tools")]
    cache = tmp_path_factory.mktemp("old-cache")
    code = Code([*roots, tree / "tests"], SPECWIRE_CACHE=str(cache))
    names = "specwire, specwire_generator, specwire_protocols, specwire_runtime"
    found = code.python("-c", f"import {names}\nfor m in {names}: print(m.__file__)")
    assert all(line.startswith(str(tree)) for line in found.splitlines())
    return code


@pytest.fixture(scope="session")
def myapp(tree, tmp_path_factory):
    """A user's package, which holds what the release generated: spb_risk is myapp.my_spb_risk."""
    folder = tmp_path_factory.mktemp("user") / "myapp"
    for name in SHIPPED:
        shutil.copytree(tree / "generated" / "specwire_protocols" / name, folder / f"my_{name}")
    (folder / "__init__.py").touch()
    return folder


@pytest.fixture(scope="session")
def today(myapp, private_cache):
    inherited = os.environ.get("PYTHONPATH", "").split(os.pathsep)
    return Code([myapp.parent, *map(os.path.abspath, filter(None, inherited))])


@pytest.fixture(scope="session")
def recording(old, tmp_path_factory):
    """A folder with clean.pcap, lossy.pcap and feed.xml, from the release's feed simulator."""
    folder = tmp_path_factory.mktemp("recording")
    simulate = ["simulate", "moex_fast", "--seed", "4", "--duration", "1", "--config", "feed.xml"]
    faults = ["--loss", "0.2", "--reorder", "0.2", "--duplicate", "0.1"]
    commands = [[*simulate, "--pcap", "clean.pcap"], [*simulate, "--pcap", "lossy.pcap", *faults]]
    assert old.program("commands", json.dumps(commands), cwd=folder) == [0, 0]
    return folder
