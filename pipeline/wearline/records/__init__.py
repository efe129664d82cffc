"""A fleet's readings, events and attributes, read in pieces and cut into lives. `life` reads life tables."""
