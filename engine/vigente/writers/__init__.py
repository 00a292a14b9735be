"""Tables and findings become files."""
