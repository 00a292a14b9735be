"""Parquet. Arrow has the last word on every file, since Polars can abort the process on a damaged one.

Polars decodes long decimals six times as quickly, so it is given those whose pages are found sound.
"""
