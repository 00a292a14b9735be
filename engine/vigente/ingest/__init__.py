"""Turns files and DataFrames into typed rows of the rulebook's input tables.

A file is opened as sheets of cells (`formats`), a layout finds a table's columns in them (`layouts`),
and every cell is then read and checked in one place (`typed`, with `cells` and `clock`).
"""
