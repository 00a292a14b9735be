"""`approve`: record the approval of an act."""
