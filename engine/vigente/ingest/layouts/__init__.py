"""Layouts, which find a table's columns in a sheet: native, described by a mapping, or a publisher's."""
