"""The workbench's state: the commands' operations, on data that stay loaded."""
