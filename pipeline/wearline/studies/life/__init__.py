"""A life study, from its tables to its findings."""
