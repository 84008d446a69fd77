"""Each way to install, run outside the checkout. Dependencies come from the running Python."""

import os
import subprocess
import sys
import sysconfig

import pytest

from doc_pages import blocks
from helpers import ROOT

pytestmark = pytest.mark.once
OFFLINE = "-qI --no-index --no-deps --no-build-isolation --no-cache-dir"


def built(pattern):
    found = list((ROOT / "dist").glob(pattern))
    if not found:
        pytest.skip("dist/ is empty: run `make compiled`")
    return found[0]


def install(folder, source, **settings):
    """Returns a function that runs shell lines in an empty folder, with only that install."""
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder / "venv"], check=True)
    (site,) = (folder / "venv").glob("lib/*/site-packages")
    (site / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    env = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"} | settings
    env["PATH"] = f"{folder / 'venv/bin'}{os.pathsep}{env['PATH']}"
    (folder / "work").mkdir()

    def shell(script):
        done = subprocess.run(
            ["bash", "-ec", script], cwd=folder / "work", env=env, capture_output=True, text=True
        )
        assert done.returncode == 0, script + done.stdout + done.stderr
        return done.stdout

    shell(f"python -m pip install {OFFLINE} '{source}'")
    assert len(list(site.glob("specwire*/py.typed"))) == 4
    assert "CLIENT1" in shell(f"specwire decode spb_risk@1.14.2 '{ROOT / 'examples/funds.bin'}'")
    return shell


def test_the_wheel_is_compiled_and_takes_a_user_through_a_version_bump(tmp_path):
    shell = install(tmp_path, built("*.whl"))
    assert shell("specwire --version").endswith("(compiled)\n")
    output = shell("\n".join(blocks(ROOT / "docs/version-bump.md", "sh")))
    for text in (
        "blocked: added decn",
        "blocked 12.50",
        "Success: no issues",
        "0 wire, 0 api, 1 compatible",
    ):
        assert text in output


def test_the_sdist_installs_pure_on_request(tmp_path):
    shell = install(tmp_path, built("*.tar.gz"), SPECWIRE_PURE="1")
    assert shell("specwire --version").endswith("(pure)\n")


def test_a_git_url_installs_pure_where_there_is_no_compiler(tmp_path):
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    shell = install(tmp_path, f"git+{ROOT.as_uri()}", CC="/no/such/compiler")
    assert shell("specwire --version").endswith("(pure)\n")
