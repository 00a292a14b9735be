"""`replay`: repeat a stored run, and compare."""
