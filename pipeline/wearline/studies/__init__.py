"""Each kind of study: `read` turns its tables into data, and `analysis` turns those into findings."""
