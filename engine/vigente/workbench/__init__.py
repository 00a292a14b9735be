"""The browser workbench: its server, its pages and their state."""
