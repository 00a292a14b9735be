"""Turns files and DataFrames into typed rows of the rulebook's input tables.

A file is opened as sheets of cells (`formats`), a layout finds a table's columns in them (`layouts`),
and every cell is then read and checked in one place (`typed`, with `cells` and `clock`).
"""

from vigente.readers.discovery import read
from vigente.readers.inline import read_text
from vigente.readers.statement import read_statement

__all__ = ["read", "read_statement", "read_text"]
