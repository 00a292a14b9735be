"""`diff`: compare a scenario with a base, and attribute the change to its causes."""
