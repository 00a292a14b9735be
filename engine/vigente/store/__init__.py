"""Stored runs and approvals: writing, reopening and verifying them."""
