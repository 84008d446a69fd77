"""Messages to JSON, text, annotated bytes, CSV, Arrow and Parquet."""
