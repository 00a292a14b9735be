"""`explain`: show how one figure came about."""
