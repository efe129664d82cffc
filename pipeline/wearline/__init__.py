"""Remaining-life probabilities and reliability figures that an engineer can sign."""

__version__ = "0.1.0"
