"""With the release only: makes seeded messages of each NAME=PROTOCOL, with its own test support.

Writes NAME.json, a list of frames in hex, and NAME.bin into the working folder. Prints where each
package is.
"""

import json
import random
import sys
from pathlib import Path

from specwire.packages import load_package

from arbitrary import Arbitrary
from specwire_generator.loading import load

folders = {}
for name, _, protocol in (argument.partition("=") for argument in sys.argv[1:]):
    package, model, rng = load_package(protocol), load(protocol), random.Random(1)
    arbitrary, frames = Arbitrary(package, model), []
    for record in model.messages * 3:
        frames.append(package.encode(arbitrary.message(rng, record), check=False))
    Path(f"{name}.json").write_text(json.dumps([frame.hex() for frame in frames]))
    Path(f"{name}.bin").write_bytes(frames[0] if name == "spb_registration" else b"".join(frames))
    folders[name] = package.__path__[0]
print(json.dumps(folders))
