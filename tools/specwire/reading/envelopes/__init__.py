"""What surrounds messages in a datagram or a stream, as an envelope's tables describe it."""
