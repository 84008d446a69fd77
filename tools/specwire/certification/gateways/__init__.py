"""A module a wire gateway. `registry.py` lists them."""
