"""Stored runs: how one is written, and how it is opened again."""
