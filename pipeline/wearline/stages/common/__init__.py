"""What the stages of every kind share."""
