"""The stages of a study under `systems`."""
