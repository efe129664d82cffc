"""What every topic shares: array types, the input error and the reliability curve."""
