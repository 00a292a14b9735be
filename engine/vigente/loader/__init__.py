"""Reads YAML into acts, rulebooks, scenarios and worked cases."""
