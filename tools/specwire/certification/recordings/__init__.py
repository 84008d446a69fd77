"""From recorded files to events: each kind of file to records, and records to connections."""
