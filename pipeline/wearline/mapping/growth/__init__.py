"""Propose the files and columns of a growth study."""
