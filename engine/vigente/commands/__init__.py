"""One folder for each command: its function in `api`, its arguments and printing in `cli`, and its logic."""
