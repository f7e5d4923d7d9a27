"""Files as people save them, read into the pure types."""
