"""The keys and types of each kind's findings: its summary, and the details that only the report reads.

They are JSON's types, so a figure that is infinite or undefined is None.
"""
