"""The shipped protocols, a subpackage each. `specwire generate` writes them."""
