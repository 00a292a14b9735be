"""`ledger`: what was billed for each month, what is due now, and why."""
