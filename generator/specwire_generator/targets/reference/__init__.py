"""A protocol's reference: as a Markdown page, or one entry at a time."""
