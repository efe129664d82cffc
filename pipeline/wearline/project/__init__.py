"""Set up a project folder: its pipeline files, its link to the code, and public data."""
