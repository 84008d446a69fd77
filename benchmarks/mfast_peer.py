"""Runs under Python 3.9. For each line on standard input, decodes once and prints the CPU time."""

import gzip
import json
import sys
import time
from pathlib import Path

from mfast_decoder import MfastDecoder

templates, trades = map(Path, sys.argv[1:])
data = (trades / "data.dat").read_bytes()
with gzip.open(trades / "expected.jsonl.gz", "rt") as file:
    spans = [(row["offset"] + 4, row["offset"] + row["length"]) for row in map(json.loads, file)]
packets = [data[start:end] for start, end in spans]
decode = MfastDecoder(templates.read_text(encoding="utf-8")).decode
assert decode(packets[0])[0][0].msg_json["MsgSeqNum"] == int.from_bytes(data[:4], "little")

for _ in sys.stdin:
    start = time.process_time()
    for packet in packets:
        decode(packet)
    print(time.process_time() - start, flush=True)
