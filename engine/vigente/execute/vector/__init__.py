"""The evaluator that does the work: whole columns of scaled integers at a time."""
