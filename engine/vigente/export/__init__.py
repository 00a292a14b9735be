"""Output formats (CSV, Parquet, Excel, HTML and terminal tables) and the overwrite guard."""
