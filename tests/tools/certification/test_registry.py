"""A suite with a runner of its own needs one line in the registry."""

import subprocess
import sys

import pytest

PROGRAM = """
import sys, types
from specwire.certification import registry
from specwire.certification.results import Facts, Result, Sheet, Verdict
from specwire.certification.steps import Scenario

def run(asked):
    result = Result(Scenario("1", "Open"), Verdict.NOT_SHOWN, f"{asked.extra} {asked.command}")
    yield Sheet("made-up", "Made up", [result], facts=Facts(asked.login, "here", True))

sys.modules["specwire.certification.made_up"] = types.SimpleNamespace(run=run)
adds = registry.Option("--dial", "N...", "A dial."), registry.Option("--lever", "", "A lever.")
registry.RUNNERS["made-up"] = registry.Entry("made_up:run", adds, ("--login", "COMMAND"))
from specwire.cli import main
main(["certify", *sys.argv[1:]])
"""


def certify(arguments):
    command = [sys.executable, "-c", PROGRAM, *arguments.split()]
    return subprocess.run(command, capture_output=True, text=True)


@pytest.mark.once
def test_a_runner_gets_its_options_and_the_reports_and_no_other_suite_does():
    done = certify("made-up --dial 1 --dial 2 --lever --login ME -- prog -x")
    assert done.returncode == 1 and "login: ME" in done.stdout, done.stderr
    assert "{'--dial': ['1', '2'], '--lever': []} ['prog', '-x']" in done.stdout
    assert done.stdout.endswith("1 not shown: not every mandatory test passed\n")
    assert "made-up does not take --wait" in certify("made-up --wait 0").stderr
    assert "fix does not take --lever" in certify("fix --lever").stderr
