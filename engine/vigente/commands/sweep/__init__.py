"""`sweep`: settles for each of the values of one rule."""
