"""The parts of `wearline add`: which file is which, the keys that the user gives, and the entry as text."""
