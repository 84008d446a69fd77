"""The TWIME session. A generated package's `connect` is the way in."""
