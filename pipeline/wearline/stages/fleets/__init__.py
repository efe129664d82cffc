"""A fleet's stages: ingest, train, settings, predict and evaluate."""
