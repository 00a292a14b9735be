"""The plain data that every stage shares. Nothing here reads a file or computes a rule."""
