"""What the readers found becomes checked tables of integer keys and scaled integers."""
