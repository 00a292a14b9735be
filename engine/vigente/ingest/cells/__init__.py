"""Cells: each module turns one kind of text into exact values, or says why it cannot."""
