"""The one table reader. Every study's files come in through `read_table`."""

from wearline.tables.reader import read_table
from wearline.tables.table import Table

__all__ = ["Table", "read_table"]
