"""The real MFIX logs, read without our codec."""

from typing import NamedTuple

from helpers import shared

LOGS = ("trade-2022.log", "capture-2022-b.log", "capture-2022-c.log", "dropcopy-2022-b.log")


class Line(NamedTuple):
    number: int
    frame: bytes
    tags: dict

    @property
    def from_exchange(self):
        return self.tags[49].startswith("IFIX")


def log_path(name):
    return shared("").parent / "systems/mfix/logs" / name


def pairs(frame):
    fields = (field.split("=", 1) for field in frame.decode("cp1251").split("\x01")[:-1])
    return [(int(tag), value) for tag, value in fields]


def read_log(name):
    frames = [line.split(b" : ", 1)[1] for line in log_path(name).read_bytes().splitlines()]
    return [Line(number, frame, dict(pairs(frame))) for number, frame in enumerate(frames, 1)]
