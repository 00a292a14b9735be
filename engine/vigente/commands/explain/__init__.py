"""`explain`: show how one figure was derived."""
