"""The command line. Each module here adds its commands to `app`."""

import importlib
import os
import pkgutil
import sys

from specwire_generator.language.problems import SpecError, UsageError
from specwire_generator.targets.output import OutputError
from specwire_generator.targets.python.compiling import CompileError

from .common import app, complain

for _module in pkgutil.iter_modules(__path__):
    importlib.import_module(f"{__name__}.{_module.name}")


def main(arguments: list[str] | None = None) -> None:
    try:
        app(args=arguments, prog_name="specwire")
    except UsageError as error:
        complain(f"specwire: {error}")
        sys.exit(2)
    except SpecError as error:
        complain(str(error))
        sys.exit(1)
    except (OutputError, CompileError) as error:
        complain(f"specwire: {error}")
        sys.exit(1)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except OSError as error:
        complain(
            f"specwire: {error.filename}: {error.strerror}"
            if error.filename
            else f"specwire: {error}"
        )
        sys.exit(1)
