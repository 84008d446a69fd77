"""Spreadsheets that people fill in, to the files that an exchange takes, and its answers."""
