"""`approve`: record the approval of an act, or of a whole rulebook."""
