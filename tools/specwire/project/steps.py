"""The steps that a generated package holds."""

import importlib
import importlib.util
from functools import cache
from types import ModuleType

from specwire_generator.model.steps import VERSION, Steps, load


@cache
def steps_of(package: ModuleType) -> Steps | None:
    """None if its encoding has no steps, or if another release of specwire made the package."""
    name = f"{package.__name__}.steps"
    if importlib.util.find_spec(name) is None:
        return None
    module = importlib.import_module(name)
    return load(module.STEPS) if module.VERSION == VERSION else None
