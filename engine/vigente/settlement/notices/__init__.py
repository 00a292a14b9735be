"""The warnings and hints that accompany a result."""
