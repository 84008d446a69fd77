"""Fixed-offset binary messages with offset/count groups."""
