"""`test`: run a rulebook's worked cases, and measure them by mutation testing."""
