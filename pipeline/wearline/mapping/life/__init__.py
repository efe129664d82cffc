"""Propose the columns of a life table."""
