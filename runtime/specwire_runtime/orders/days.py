"""What a tracker carries from one day into the next. This is part of the journal's format."""

import json

from . import records
from .life import Stage
from .tracker import Tracker, lack_of


def begin_day(tracker: Tracker, day: int) -> None:
    for life in list(tracker.changing):
        # It has had a whole day to be listed again.
        if life.stage is Stage.DORMANT and all([x.day < tracker.day - 1 for x in life.listings]):
            life.stage = Stage.EXPIRED
            tracker.publish(life)
    tracker.day = day


def save(tracker: Tracker) -> tuple[str, list[tuple[int, list[str], str]]]:
    """What `restore` needs, and the records of the orders that changed since the last time."""
    saved = [(life.number, records.keys(life), records.write(life)) for life in tracker.touched]
    tracker.touched = {}
    for life in list(tracker.lacking):
        if not life.may_change and all([x.day < tracker.day - 1 for x in life.listings]):
            tracker.positions.lose(lack_of(life))
            del tracker.lacking[life]
    tracker.orderless = {
        key: n for key, n in tracker.orderless.items() if int(key.split()[0]) >= tracker.day - 1
    }
    carried = {
        "whole": tracker.whole,
        "orderless": tracker.orderless,
        "day": tracker.day,
        "epoch": tracker.epoch,
        "session": tracker.session,
        "count": tracker.register.count,
        "last_number": tracker.register.last_number,
        "positions": list(tracker.positions.sums.items()),
        "spellings": list(tracker.positions.spellings.items()),
        "losses": tracker.positions.losses,
        "orders": [records.write(life) for life in {**tracker.changing, **tracker.lacking}],
    }
    return json.dumps(carried), saved


def restore(tracker: Tracker, text: str) -> None:
    carried, register = json.loads(text), tracker.register
    tracker.day, tracker.epoch, tracker.session = (
        carried["day"],
        carried["epoch"],
        carried["session"],
    )
    register.count, register.last_number = carried["count"], carried["last_number"]
    register.archived = True
    tracker.whole, tracker.orderless = carried["whole"], carried["orderless"]
    tracker.positions.sums = dict(carried["positions"])
    tracker.positions.spellings = dict(carried["spellings"])
    tracker.positions.losses = carried["losses"]
    for record in carried["orders"]:
        life = records.read(record)
        register.restore(life)
        tracker.publish(life)
    tracker.touched = {}
