"""Regulation as versioned YAML, applied exactly and explained."""
