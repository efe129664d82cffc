"""Propose how a fleet's files, readings, event log and attributes are to be read."""
