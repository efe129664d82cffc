"""The stages of a life study."""
