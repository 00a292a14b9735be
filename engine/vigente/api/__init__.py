"""One function for each command. `vigente` exports those that are public."""
