"""The vector evaluator, which computes the tables: whole columns of scaled integers at a time."""
