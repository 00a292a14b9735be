"""`audit`: test a run against the rulebook's requirements."""
