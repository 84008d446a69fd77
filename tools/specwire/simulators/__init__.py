"""The exchanges' side of each protocol."""
