"""Propose which of a system study's files and columns mean what."""
