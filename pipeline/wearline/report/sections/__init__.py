"""A module for each kind of study, whose `build(summary, details)` returns its `Section`."""
