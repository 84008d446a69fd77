"""Runs every `bench_*.py` here, or those named: `python benchmarks/run.py fast fix`.

Exits 1 if the compiled build misses a floor.
"""

import importlib
import platform
import sys
from pathlib import Path

from harness import Result, Skip
from specwire_protocols import spb_risk


def _verdict(result: Result) -> str:
    bound = "at most" if result.lower_is_better else "at least"
    return "; ".join(
        f"{name} {bound} {target:g}: {'met' if result.reaches(target) else 'MISSED'}"
        for name, target in (("floor", result.floor), ("goal", result.goal))
        if target is not None and spb_risk.COMPILED
    )


def main() -> int:
    build = "compiled" if spb_risk.COMPILED else "pure"
    print(f"{build} build, Python {platform.python_version()}, {platform.machine()}")
    files = sorted(Path(__file__).parent.glob("bench_*.py"))
    missed = False
    for name in sys.argv[1:] or [file.stem.removeprefix("bench_") for file in files]:
        try:
            for result in importlib.import_module(f"bench_{name}").run():
                line = f"{result.ratio:9.2f}  {result.name} ({result.detail})  {_verdict(result)}"
                print(line.rstrip(), flush=True)
                missed |= result.floor is not None and not result.reaches(result.floor)
        except (Skip, ModuleNotFoundError) as reason:
            print(f"  skipped  {name}: {reason}")
    return int(missed and spb_risk.COMPILED)


if __name__ == "__main__":
    sys.exit(main())
