"""What dvc.yaml calls. Each kind of study has a package, with a module for each of its steps."""
