def addresses() -> tuple[int, int]:
    """Of the C functions `collect` and `drain`."""
