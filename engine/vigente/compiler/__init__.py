"""Turns the law in force on each day into a typed plan for each output table."""
