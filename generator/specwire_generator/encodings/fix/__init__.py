"""FIX tag=value."""
