"""A wear study, from its tables to its findings."""
