"""One unit's own forecast, for a system that links to it. A module for each kind that follows units."""
