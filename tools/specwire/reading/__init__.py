"""Any input to messages: captures, logs, hex text, streams and JSON."""
