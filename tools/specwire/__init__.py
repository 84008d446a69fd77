"""specwire: codecs generated from exchanges' message tables."""

__version__ = "0.1.0"

__all__ = ["__version__"]
