"""A fleet study, from its tables to its findings."""
