"""`demo`: write example data, and settle it."""
