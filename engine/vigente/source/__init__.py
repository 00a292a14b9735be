"""YAML files become acts and rulebooks that remember where each word stood."""
