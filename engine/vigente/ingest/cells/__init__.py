"""Parsers for cells: numbers, times and text."""
