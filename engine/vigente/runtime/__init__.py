"""Threads, atomic writes, hashing, decoding, scratch files, progress and the standard streams."""
