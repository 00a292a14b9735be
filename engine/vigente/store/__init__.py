"""Stored runs and approvals: how they are written, found again and verified."""
