"""The short cuts that make a large package quick to generate and to import change no result."""

import copy
import dataclasses
import pickle
import random
import subprocess
import sys

import black
import pytest

from helpers import package_from, run
from specwire_generator.targets.python.plain_lines import condense

pytestmark = pytest.mark.once
MODE = black.Mode(line_length=100)
LARGE = (
    "protocol large revision 1 encoding fix\ncomponent Many\n"
    + "".join(f" {tag} Field{tag} Int optional\n" for tag in range(100, 200))
    + "message Logon msgid=A\n 554 Password String secret\n"
    + "".join(f"message M{n} msgid=M{n}\n - Many include\n" for n in range(31))
)


def module(rng):
    def name():
        return "n" * rng.choice([1, 5, 20, rng.randint(1, 95)])

    def argument():
        plain = [name(), f"'{name()}'", "'it\\'s'", "\"a, 'b'\"", f"(-{'9' * len(name())}, 0)"]
        return rng.choice([*plain, f"f({name()}, '{name()}', x=1)", f"value.{name()}"])

    def call():
        given = ", ".join(argument() for _ in range(rng.randint(1, 4)))
        return f"{name()}({given}{rng.choice(['', f', key={name()}'])})"

    def statement():
        a, b = name(), name()
        loop = f"for {a} in value.{b}:\n        {call()}"
        lists = f"self.{a} = [] if {b} is None else {b}"
        return rng.choice([call(), call(), f"self.{a} = {b}", f"{a}: list[{b}]", loop, lists])

    return "".join(
        [
            "def f(\n    *,\n",
            *(f"    a{name()}{n}: {name()} | None = None,\n" for n in range(4)),
            "):\n",
            *(f"    {statement()}\n" for _ in range(12)),
            "    return [\n",
            *(f"        {call()},\n" for _ in range(5)),
            "    ]\n",
        ]
    )


def test_lines_set_aside_come_out_as_black_has_them():
    aside = 0
    for seed in range(60):
        source = module(random.Random(seed))
        condensed = condense(source)
        aside += sum(map(len, condensed.runs))
        ours = condensed.expand(black.format_str(condensed.skeleton, mode=MODE))
        assert ours == black.format_str(source, mode=MODE)
    assert aside > 300


def test_its_classes_are_dataclasses_like_any_other():
    package = package_from(LARGE)
    assert "deferred_dataclass" in vars(package.messages)
    assert package.M0(field100=1) == package.M0(field100=1) != package.M0(field100=2)
    assert package.M1() != package.M2()
    assert repr(package.M3(field100=1)).startswith("M3(field100=1, field101=None")
    assert repr(package.Logon(password="x")) == "Logon(password='***', unknown=[])"
    assert dataclasses.replace(package.M4(field100=1), field101=2).field100 == 1
    assert dataclasses.is_dataclass(package.M5) and len(dataclasses.fields(package.M6)) == 101
    message = package.M7(field199=5)
    assert pickle.loads(pickle.dumps(message)) == copy.deepcopy(message) == message
    assert package.decode(package.encode(message)) == message
    with pytest.raises(AttributeError):
        message.misspelt = 1
    with pytest.raises(TypeError):
        hash(message)


def test_generate_shows_its_steps_and_leaves_bytecode_that_cannot_go_stale(tmp_path):
    (tmp_path / "large.spec").write_text(LARGE)
    result = run("generate", "large.spec", cwd=tmp_path)
    assert result.out == "large: large 1\n" and "large: messages.py ..." in result.err
    assert list((tmp_path / "large/__pycache__").glob("messages.*.pyc"))
    with (tmp_path / "large/messages.py").open("a") as file:
        file.write("print('fresh')\n")
    command = [sys.executable, "-c", "import large"]
    assert subprocess.check_output(command, cwd=tmp_path, text=True) == "fresh\n"
