"""Open a table file, whatever its format. The content decides, not the file's name."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from wearline.core.errors import InputError
from wearline.core.names import matching
from wearline.core.notices import Notice
from wearline.params.base import ReadOptions, Where
from wearline.tables.cells import Cells
from wearline.tables.delimited import read_text
from wearline.tables.encoding import file_chunks, is_gzipped
from wearline.tables.joining import join_parts, with_partitions
from wearline.tables.numbers import blanked
from wearline.tables.parts import link_notices, partition_values, table_files
from wearline.tables.row_filter import chosen_rows, dropped_note, keep_rows, none_kept
from wearline.tables.summaries import without_summaries
from wearline.tables.table import Table, no_column

# How the files start.
_PARQUET = b"PAR1"
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_table(path: Path, options: ReadOptions | None = None, *, among_others: bool = False) -> Table:
    """Read one file, or a folder's parts as one. Without a header, the columns are "1", "2" and so on.

    Parameters
    ----------
    path : Path
        A text file, Parquet file or workbook, perhaps gzipped, or a folder of them.
    options : ReadOptions, optional
        Settles what the file leaves open, as `read` does in params. By default everything is detected.
    among_others : bool, default False
        Whether the options serve other tables too. Columns of `where` and `units` that this one lacks are
        then passed over.

    Raises
    ------
    InputError
        If the file is missing, cannot be read or has no data rows.
    """
    options = options or ReadOptions()
    parts = {
        part: cells
        for part in list_parts(path)
        for cells in _read(part, options, None, path)
        if len(cells.rows)
    }
    if not parts:
        raise no_rows(path)
    table = Table(path, join_parts(parts), options) if len(parts) > 1 else Table(*parts.popitem(), options)
    if not among_others:
        require_named([table], options)
    where = {name: values for name, values in options.where.items() if matching(name, table.columns)}
    return keep_rows(table, where)


def require_named(tables: Sequence[Table], options: ReadOptions) -> None:
    """Refuse a column of `read.where` or `read.units` that none of a study's tables has."""
    for key, names in (("read.where", options.where), ("read.units", options.units)):
        for name in names:
            if tables and not any(matching(name, table.columns) for table in tables):
                raise no_column(tables[0], f"`{key}` names {name!r}, which no table has", f"Correct `{key}`")


def read_pieces(
    path: Path, options: ReadOptions | None = None, rows: int = 500_000, folder: Path | None = None
) -> Iterator[Table]:
    """Read a text or Parquet file in pieces of about `rows` rows, and a workbook as one piece.

    No piece is empty, so a file with names but no rows gives none. Each piece is converted on its own: use
    `Table.dates`, since `Table.times` would count from the piece's earliest date.

    Parameters
    ----------
    path : Path
        A text file, Parquet file or workbook, perhaps gzipped.
    options : ReadOptions, optional
        Settles what the file leaves open, as `read` does in params. By default everything is detected.
    rows : int, default 500000
        About how many rows a piece has.
    folder : Path, optional
        The folder of which the file is a part. Folder names below it, such as `site=north`, become columns.
    """
    options = options or ReadOptions()
    pieces = _pieces(path, options, rows, folder or path)
    return _filtered(pieces, options.where, folder in (None, path)) if options.where else pieces


def _filtered(pieces: Iterator[Table], where: Where, is_alone: bool) -> Iterator[Table]:
    """The last piece that keeps a row tells how many the file lost. One of a folder's parts may lose all."""
    held = None
    notices: list[Notice] = []
    dropped = 0
    rows = 0
    for piece in pieces:
        kept = chosen_rows(piece, where, "read.where")
        notices += piece.notices
        dropped += int((~kept).sum())
        rows += len(piece)
        if kept.any():
            if held:
                yield held
            held = piece._select(kept)
            held.notices = []
    if held:
        held.notices = notices + ([dropped_note(held, dropped, rows, "read.where")] if dropped else [])
        yield held
    elif rows and is_alone:
        raise none_kept(piece, where, "read.where")


def _pieces(path: Path, options: ReadOptions, rows: int, folder: Path) -> Iterator[Table]:
    notices: list[Notice] = []
    for cells in _read(path, options, rows, folder):
        cells.notices = notices = notices + cells.notices
        if len(cells.rows):
            yield Table(path, cells, options)
            notices = []


def list_parts(path: Path) -> list[Path]:
    """The file itself, or the tables in and below a folder, sorted by path.

    Hidden files and those like _SUCCESS are left out, and so are a Delta table's outdated files.

    Raises
    ------
    InputError
        If a folder holds no table files, or a versioned table that cannot be followed.
    """
    if not path.is_dir():
        return [path]
    if not (parts := table_files(path)):
        raise InputError("the folder holds no table files", "Add CSV, Parquet or xlsx files", file=path)
    return parts


def no_rows(path: Path) -> InputError:
    """The error for a file without data rows."""
    return InputError("the table has no data rows", "Export it again with its rows", file=path)


def sheet_names(path: Path) -> list[str]:
    """The visible sheets that hold data; none if the file is no workbook."""
    with _opening(path) as start:
        if start not in _WORKBOOKS:
            return []
        from wearline.tables.workbook import data_sheets

        return data_sheets(b"".join(file_chunks(path)), path)


def _read(path: Path, options: ReadOptions, rows: int | None, folder: Path) -> Iterator[Cells]:
    partitions = partition_values(path, folder)
    linked = link_notices(path, folder)
    for cells in _parse(path, options, rows):
        cells.notices = linked + cells.notices
        linked = []
        if options.missing:
            columns = {name: blanked(column, options.missing) for name, column in cells.columns.items()}
            cells = replace(cells, columns=columns)
        yield with_partitions(without_summaries(cells, options), partitions)


def _parse(path: Path, options: ReadOptions, rows: int | None) -> Iterator[Cells]:
    with _opening(path) as start:
        if start == _PARQUET:
            from wearline.tables.parquet import read_parquet

            yield from read_parquet(b"".join(file_chunks(path)) if is_gzipped(path) else path, path, rows)
        elif start in _WORKBOOKS:
            from wearline.tables.workbook import read_workbook

            yield read_workbook(b"".join(file_chunks(path)), path, options)
        else:
            yield from read_text(path, options, rows)


@contextmanager
def _opening(path: Path) -> Iterator[bytes]:
    """Yield the first bytes of the unpacked content, and explain a failure to read."""
    if path.is_dir():
        raise InputError("this is a folder, not a table", "Name one of its files in params.yaml", file=path)
    if not path.is_file():
        raise InputError("the file does not exist", "Check the path in params.yaml", file=path)
    try:
        yield next(file_chunks(path, 4), b"")
    except OSError as error:
        cause = f"the file cannot be read: {error.strerror}"
        raise InputError(
            cause, "Close the file in other programs, or check its permissions", file=path
        ) from None
