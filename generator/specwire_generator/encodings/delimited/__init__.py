"""Tab-separated files."""
