"""`pin`: keep a copy of the rulebook that a team's rulebook extends."""
