"""Applies a law timeline to a dataset: chooses the days, compiles and executes tables, and warns."""
