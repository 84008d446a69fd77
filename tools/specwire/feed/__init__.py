"""What `book` and the feed simulator need beyond the runtime's handler."""
