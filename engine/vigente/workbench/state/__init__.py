"""What the workbench asks: the same questions as the commands, of data that stay loaded."""
