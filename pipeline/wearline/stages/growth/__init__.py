"""The stages of a study under `growth`."""
