"""The one table reader. Every study's files come in through `read_table` or `read_pieces`."""

from wearline.core.names import plain_name
from wearline.tables.reader import list_parts, read_pieces, read_table
from wearline.tables.table import Table
from wearline.tables.writer import write_csv

__all__ = ["Table", "list_parts", "plain_name", "read_pieces", "read_table", "write_csv"]
