"""`init`: start a rulebook."""
