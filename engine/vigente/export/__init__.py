"""Writes CSV, Parquet, workbooks, pages and terminal tables, and guards what they replace."""
