"""Runs a table's plan on the input tables. It never calls the compiler."""
