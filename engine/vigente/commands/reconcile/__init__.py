"""`reconcile`: compare a statement, or published values, with what the rules give."""
