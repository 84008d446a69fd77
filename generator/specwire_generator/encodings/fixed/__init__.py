"""What the encodings with fixed offsets share. It is no encoding itself."""
