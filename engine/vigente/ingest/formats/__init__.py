"""File formats, which turn bytes into sheets of cells."""
