"""What a fleet's stages share."""
