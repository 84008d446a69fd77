"""A rehearsal's traffic as the files that a firm would have, and `certify --from` on them."""

import io
import re
import struct
from contextlib import redirect_stderr, redirect_stdout
from functools import cache
from xml.etree import ElementTree

import pytest

from capture_helpers import SYN, tcp
from certification_helpers import SCRIPTS, Rehearsal
from helpers import Result
from specwire.cli import main

PORTS = {"gateway": 9000, "copy": 9000, "recovery": 9001}


def certify(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err), pytest.raises(SystemExit) as stop:
        main(["certify", *map(str, arguments)])
    return Result(stop.value.code, out.getvalue().encode(), err.getvalue())


@cache
def right_run(name):
    rehearsal = Rehearsal(name, "orders" * (name == "drop-copy"))
    assert rehearsal.play(SCRIPTS[name]).passed
    return messages_of(rehearsal)


def messages_of(rehearsal):
    return [event for event in rehearsal.events if event.frame]


def capture(events, lose=lambda event: False, client="10.0.0.1"):
    """Each message in two segments."""
    parts, ports, sent = [struct.pack("<IHH8xII", 0xA1B23C4D, 2, 4, 1 << 18, 1)], {}, {}
    for event in events:
        ends = (client, ports.setdefault(event.connection, 40000 + len(ports)))
        ends = ends, ("10.0.0.2", PORTS[event.connection.channel])
        ends = ends if event.sender == "client" else ends[::-1]
        frames = [] if ends in sent else [tcp(b"", 0, SYN, *ends)]
        at = sent.get(ends, 1)
        sent[ends] = at + len(event.frame)
        if not lose(event):
            frames += tcp(event.frame[:5], at, 0, *ends), tcp(event.frame[5:], at + 5, 0, *ends)
        for frame in frames:
            times = divmod(event.time_ns, 10**9)
            parts += [struct.pack("<IIII", *times, len(frame), len(frame)), frame]
    return b"".join(parts)


def fix_log(events, separator=b"\x01"):
    return b"".join(b"now : %b\n" % event.frame.replace(b"\x01", separator) for event in events)


def judge(folder, suite, *contents, options=""):
    """The outcome, and each test that did not pass with its verdict and reason."""
    paths = []
    for content in contents:
        paths.append(content if hasattr(content, "exists") else folder / f"file{len(paths)}")
        if isinstance(content, bytes):
            paths[-1].write_bytes(content)
    junit = folder / "junit.xml"
    junit.unlink(missing_ok=True)
    done = certify(suite, "--from", *paths, "--junit", junit, *options.split())
    if done.status == 2:
        return done, None
    verdicts = dict(re.findall(r"^(\S+)  +(passed|FAILED|not shown|skipped)", done.out, re.M))
    unpassed = {
        number: f"{verdicts[number]}: {case[0].get('message').removeprefix('not shown: ')}"
        for case in ElementTree.parse(junit).iter("testcase")
        if len(case) and (number := case.get("name").split()[0])
    }
    assert set(unpassed) == {number for number, said in verdicts.items() if said != "passed"}
    return done, unpassed
