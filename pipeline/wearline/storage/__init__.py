"""Whole-or-nothing files and versioned models."""
