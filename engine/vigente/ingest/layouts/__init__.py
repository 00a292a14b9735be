"""Layouts: each knows where the columns of a table stand in one family of files."""
