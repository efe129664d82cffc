"""A fleet's health index: fitting it by any method, and scoring it alone."""
