"""ASTS Bridge needs no plan: the runtime reads and writes from the schema."""

from ...targets.python.codec import Codec
from . import session_binding


class AstsCodec(Codec):
    BINDINGS = (session_binding.plan,)
    IMPORTS = {
        "specwire_runtime.asts_wire.cells": ["check_text", "check_time"],
        "specwire_runtime.asts_wire.reading": ["Reader"],
        "specwire_runtime.asts_wire.scales": ["Decimals"],
        "specwire_runtime.asts_wire.writing": ["write"],
    }
