"""The random-coefficient model of degradation paths, on which two members rest."""
