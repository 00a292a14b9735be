"""File formats: each turns bytes into sheets of cells, and knows nothing of tables."""
