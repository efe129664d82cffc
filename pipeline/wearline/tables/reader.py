"""Open a table file, whatever its format. The content decides, not the file's name."""

from collections.abc import Iterator
from pathlib import Path

from wearline.core.errors import InputError
from wearline.params.base import ReadOptions
from wearline.tables.cells import Cells
from wearline.tables.delimited import read_text
from wearline.tables.encoding import GZIP, file_chunks
from wearline.tables.table import Table

_SUFFIXES = {
    ".csv",
    ".tsv",
    ".tab",
    ".txt",
    ".dat",
    ".parquet",
    ".parq",
    ".pq",
    ".xlsx",
    ".xlsm",
    ".xls",
    ".gz",
    "",
}


def read_table(path: Path, options: ReadOptions | None = None) -> Table:
    """Read one file. A file without a header gets the columns "1", "2" and so on.

    Parameters
    ----------
    path : Path
        A text, Parquet or xlsx file, perhaps gzipped. The content decides, not the name.
    options : ReadOptions, optional
        Settles what the file leaves open, as `read` does in params. By default everything is detected.

    Returns
    -------
    Table
        All its rows.

    Raises
    ------
    InputError
        If the file is missing, cannot be read or has no data rows.

    References
    ----------
    docs/files.md, "Formats".

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> from wearline.tables import read_table, write_csv
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder) / "simulated.csv"
    ...     write_csv(path, {"Time (h)": [120, 340], "failed": ["yes", "no"]})
    ...     table = read_table(path)
    >>> table.columns, len(table)
    (['Time (h)', 'failed'], 2)
    """
    options = options or ReadOptions()
    (cells,) = _read(path, options, None)
    if not len(cells.rows):
        raise no_rows(path)
    return Table(path, cells, options)


def read_pieces(path: Path, options: ReadOptions | None = None, rows: int = 500_000) -> Iterator[Table]:
    """Read a text or Parquet file in pieces of about `rows` rows, and a workbook as one piece.

    No piece is empty, so a file with names but no rows gives none. Each piece is converted on its own: use
    `Table.dates`, since `Table.times` would count from the piece's earliest date.

    Parameters
    ----------
    path : Path
        A text, Parquet or xlsx file, perhaps gzipped. The content decides, not the name.
    options : ReadOptions, optional
        Settles what the file leaves open, as `read` does in params. By default everything is detected.
    rows : int, default 500000
        About how many rows a piece has.

    Returns
    -------
    iterator of Table
        The pieces, in order, each read when it is asked for.

    References
    ----------
    docs/files.md, "From Python".

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> from wearline.tables import read_pieces, write_csv
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder) / "simulated.csv"
    ...     write_csv(path, {"Time (h)": [120, 340], "failed": ["yes", "no"]})
    ...     print(sum(len(piece) for piece in read_pieces(path, rows=1000)))
    2
    """
    options = options or ReadOptions()
    notes: list[str] = []
    for cells in _read(path, options, rows):
        cells.notes = notes = notes + cells.notes
        if len(cells.rows):
            yield Table(path, cells, options)
            notes = []


def list_parts(path: Path) -> list[Path]:
    """The file itself, or the tables in and below a folder.

    Hidden files and those like _SUCCESS are left out.

    Parameters
    ----------
    path : Path
        A file or a folder.

    Returns
    -------
    list of Path
        Sorted by path.

    Raises
    ------
    InputError
        If a folder holds no table files.

    References
    ----------
    docs/files.md, "From Python".

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> from wearline.tables import list_parts, write_csv
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder) / "simulated.csv"
    ...     write_csv(path, {"Time (h)": [120, 340], "failed": ["yes", "no"]})
    ...     (Path(folder) / "_SUCCESS").touch()
    ...     print([part.name for part in list_parts(Path(folder))])
    ['simulated.csv']
    """
    if not path.is_dir():
        return [path]
    parts = [
        file
        for file in sorted(path.rglob("*"))
        if file.is_file()
        and file.suffix.lower() in _SUFFIXES
        and file.stem.lower() not in ("readme", "license", "licence")
        and not any(name.startswith((".", "_", "~$")) for name in file.relative_to(path).parts)
    ]
    if not parts:
        raise InputError("the folder holds no table files", "Add CSV, Parquet or xlsx files", file=path)
    return parts


def no_rows(path: Path) -> InputError:
    """The error for a file without data rows."""
    return InputError("the table has no data rows", "Export it again with its rows", file=path)


def _read(path: Path, options: ReadOptions, rows: int | None) -> Iterator[Cells]:
    if path.is_dir():
        raise InputError("this is a folder, not a table", "Name one of its files in params.yaml", file=path)
    if not path.is_file():
        raise InputError("the file does not exist", "Check the path in params.yaml", file=path)
    try:
        with path.open("rb") as file:
            start = file.read(4)
        packed = start.startswith(GZIP)
        start = next(file_chunks(path), b"")[:4] if packed else start
        if start == b"PAR1":
            from wearline.tables.parquet import read_parquet

            yield from read_parquet(b"".join(file_chunks(path)) if packed else path, path, rows)
        elif start == b"PK\x03\x04":
            from wearline.tables.workbook import read_workbook

            yield read_workbook(b"".join(file_chunks(path)), path, options)
        elif start == b"\xd0\xcf\x11\xe0":
            cause = "the workbook is in the old xls format, or has a password"
            raise InputError(cause, "Save it as xlsx or CSV, without a password", file=path)
        else:
            yield from read_text(path, options, rows)
    except OSError as error:
        cause = f"the file cannot be read: {error.strerror}"
        raise InputError(cause, "Check its permissions, and close it in other programs", file=path) from None
