"""Read files and DataFrames into typed rows of the rulebook's input tables.

`discovery` opens each file as sheets of cells (`formats`), and a layout finds a table's columns in them
(`layouts`). `typed` parses and checks every cell (`cells`, `clock`), and `tables` stores the rows.
Nothing here knows a publisher or a rulebook: the caller passes both in a `ReadContext`.
"""
