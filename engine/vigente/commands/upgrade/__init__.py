"""`upgrade`: review the current base against the pinned one, and move the pin."""
