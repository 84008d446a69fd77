"""The release's public names, parameters, commands and options are all still there."""

import json
import os

import pytest

from release import missing

BY_PLACE = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def broken_calls(old, new):
    """Why a call that fits the old parameters may fail with the new, or mean another thing."""
    named = {name: (place, kind, default) for place, (name, kind, default) in enumerate(new)}
    kept = []
    for place, (name, kind, default) in enumerate(old):
        if kind.startswith("VAR_"):
            if kind not in [each[1] for each in new]:
                yield f"*{name} is gone"
            continue
        if kind == "POSITIONAL_ONLY" and place < len(new):
            name = new[place][0]
        if name not in named:
            yield f"{name} is gone"
            continue
        kept.append(name)
        new_place, new_kind, new_default = named[name]
        if new_kind not in (kind, "POSITIONAL_OR_KEYWORD"):
            yield f"{name} is now {new_kind}"
        if kind in BY_PLACE and new_place != place:
            yield f"{name} has moved"
        if default not in (None, new_default):
            yield f"the default of {name} was {default}, and is {new_default}"
    if kept != [name for name in named if name in kept]:
        yield "the order has changed"
    for name, kind, default in new:
        if name not in kept and default is None and not kind.startswith("VAR_"):
            yield f"{name} is new, and required"


def take_parameters(surface):
    found = {}
    for path, each in surface.items():
        members = {f"{path}.{name}": member for name, member in each.get("members", {}).items()}
        for name, owner in ({path: each} | members).items():
            if "parameters" in owner:
                found[name] = owner.pop("parameters")
    return found


def test_public_names_keep_their_members_values_and_parameters(old, today, tree, tmp_path):
    before = old.program("surface", tree / "docs")
    (tmp_path / "names.json").write_text(json.dumps(before))
    now = today.program("surface", tmp_path / "names.json")
    old_calls, calls = take_parameters(before), take_parameters(now)
    assert len(before) > 500 and "fix simulator.fail_over" in old_calls
    assert "dedupe" in before["specwire.read"]["keywords"]
    assert before["twime gateway"]["defaults"]["timeout"] == 10
    faults = list(missing(before, now))
    for name, parameters in old_calls.items():
        if name not in calls:
            faults.append(f"{name} cannot be called")
        elif parameters is not None and calls[name] is not None:
            faults += [f"{name}: {fault}" for fault in broken_calls(parameters, calls[name])]
        elif parameters is not None and os.environ.get("SPECWIRE_BUILD") == "pure":
            faults.append(f"{name} has no signature")
    assert faults == []


def by_name(parameters):
    arguments = [each for each in parameters if not each["names"]]
    options = {name: each for each in parameters for name in each["names"]}
    return {f"argument {place}": each for place, each in enumerate(arguments, 1)} | options


def narrowed(old, new):
    yield from (key for key in ("flag", "default") if old[key] != new[key])
    if new["type"] not in (old["type"], "str"):
        yield "type"
    if new["required"] > old["required"] or new["many"] < old["many"]:
        yield "count"
    if new["choices"] and not (old["choices"] and set(old["choices"]) <= set(new["choices"])):
        yield "choices"
    for key, sign in (("min", 1), ("max", -1)):
        if new[key] is not None and (old[key] is None or sign * new[key] > sign * old[key]):
            yield key


@pytest.mark.once
def test_commands_keep_their_arguments_options_and_choices(old, today):
    simulated = ("spb_risk", "moex_twime", "moex_twime@2", "moex_fix", "moex_fast", "kase_fast")
    before, now = (code.program("command_line", *simulated) for code in (old, today))
    assert len(before) == 14 + len(simulated) and before.keys() <= now.keys()
    faults = []
    for command in before:
        was, has = by_name(before[command]), by_name(now[command])
        for name in was.keys() | has.keys():
            if name not in has:
                faults.append(f"{command} {name} is gone")
            elif name in was:
                faults += [f"{command} {name}: {what}" for what in narrowed(was[name], has[name])]
            elif has[name]["required"]:
                faults.append(f"{command} {name} is new, and required")
    assert faults == []


@pytest.mark.once
def test_the_diffs_rules_keep_the_names_that_users_waive_them_by(old, today):
    program = "from specwire_generator.diff.changes import RULES; print(*RULES)"
    before, now = (set(code.python("-c", program).split()) for code in (old, today))
    assert "field-removed" in before and before <= now
