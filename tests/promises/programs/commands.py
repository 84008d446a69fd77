"""Runs a JSON list of command lines in one process, and prints their exit statuses."""

import json
import sys
from contextlib import redirect_stdout

from specwire.cli import main


def status(arguments):
    try:
        with redirect_stdout(sys.stderr):
            main(arguments)
    except SystemExit as end:
        return end.code or 0
    return 0


if __name__ == "__main__":
    print(json.dumps([status(arguments) for arguments in json.loads(sys.argv[1])]))
