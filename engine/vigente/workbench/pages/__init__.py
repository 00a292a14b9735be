"""The workbench's pages and widgets."""
