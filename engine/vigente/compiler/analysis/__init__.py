"""Static analysis of a rulebook, with no data: lint, effective dates and the impact of a change."""
