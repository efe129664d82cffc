"""A system study, from its tables to its findings."""
