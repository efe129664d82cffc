"""A growth study, from its tables to its findings."""
