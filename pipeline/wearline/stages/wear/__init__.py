"""The stages of a wear study."""
