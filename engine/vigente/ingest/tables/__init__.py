"""Validates typed rows against each other, and stores them as sorted blocks of integers."""
