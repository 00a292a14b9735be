"""Load YAML files into acts, rulebooks, scenarios and worked cases."""
