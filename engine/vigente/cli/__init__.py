"""The command line. Each command has a `cli` module with `configure` and `execute`, which calls its API."""
