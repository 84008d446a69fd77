"""Prints what each NAME=MODULE makes of the frames in NAME.json."""

import importlib
import json
import sys
from pathlib import Path

from plain import plain

from specwire_runtime import DecodeError, ValidationError


def reading(package, frame):
    message = package.decode(frame)
    decoder = package.Decoder()
    streamed = decoder.feed(frame[:3]) + decoder.feed(frame[3:]) + decoder.finish()
    try:
        checked = package.encode(message).hex()
    except ValidationError as error:
        checked = [violation.path for violation in error.violations]
    try:
        half = plain(package.decode(frame[: len(frame) // 2]))
    except DecodeError:
        half = "refused"
    return {
        "message": plain(message),
        "streamed": plain(streamed),
        "bytes": package.encode(message, check=False).hex(),
        "checked": checked,
        "violations": [violation.path for violation in package.validate(message)],
        "half": half,
    }


found = {}
for name, _, module in (argument.partition("=") for argument in sys.argv[1:]):
    frames = map(bytes.fromhex, json.loads(Path(f"{name}.json").read_text()))
    found[name] = [reading(importlib.import_module(module), frame) for frame in frames]
print(json.dumps(found))
