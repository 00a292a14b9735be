"""Tests a rulebook by its worked cases, and the cases by mutating the rulebook."""
