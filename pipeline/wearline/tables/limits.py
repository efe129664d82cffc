"""Limits well above real use, so that a wrong or hostile file is refused before it fills memory."""

from pathlib import Path

from wearline.core.errors import InputError

MAX_COLUMNS = 5_000
MAX_CELL = 100_000  # bytes
MAX_LINE = 1_000_000  # bytes
MAX_EXPANSION = 200  # times the packed size; sensor logs reach about 10
FREE_EXPANSION = 32_000_000  # bytes that any file may unpack to
MAX_UNPACKED = 4_000_000_000  # bytes of one gzip file
MAX_WORKBOOK = 500_000_000  # bytes of one unpacked workbook
MAX_SHEET_CELLS = 10_000_000  # from A1 to the last row and column in use
MAX_PARQUET_CELLS = 300_000_000  # in one table or piece


def check_columns(count: int, path: Path) -> None:
    if count > MAX_COLUMNS:
        cause = f"the table has {count:,} columns, and the limit is {MAX_COLUMNS:,}"
        raise InputError(cause, "Keep only the columns that the study needs", file=path)


def check_expansion(packed: int, unpacked: int, most: int, path: Path) -> None:
    remedy = "If the data are real, save them as plain CSV files"
    if unpacked > most:
        raise InputError(
            f"the file unpacks to more than the limit of {most // 10**6:,} MB", remedy, file=path
        )
    if unpacked > max(FREE_EXPANSION, MAX_EXPANSION * packed):
        cause = f"the file unpacks to more than the limit of {MAX_EXPANSION} times its size"
        raise InputError(cause, remedy, file=path)


def too_long(what: str, limit: int, path: Path, row: int | None) -> InputError:
    cause = f"a {what} is longer than the limit of {limit:,} bytes"
    return InputError(
        cause, "Check that the file is a table, and that its quotes are closed", file=path, row=row
    )
