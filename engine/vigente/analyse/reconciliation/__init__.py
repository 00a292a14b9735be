"""Sets other people's figures beside ours: published values, or the lines of a statement."""
