"""What dvc.yaml calls: each step loads its inputs, calls a study's code and saves the results."""
