"""A life table's rows to lives, by the columns that params name."""
