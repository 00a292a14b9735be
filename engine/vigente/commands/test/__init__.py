"""`test`: run a rulebook's worked cases, and test them by mutation."""
