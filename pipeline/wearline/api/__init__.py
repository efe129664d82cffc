"""The front door for notebooks and programs. It runs the code that the pipeline runs."""
