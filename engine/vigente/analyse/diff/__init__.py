"""Two regimes on the same days: the lines that moved, their totals, and the causes."""
