"""Read a wear study's table. The sheets of a workbook, or the files of a folder, may each be a unit."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa

from wearline.core.errors import InputError
from wearline.params.base import AllBut
from wearline.params.wear import WearStudy, match
from wearline.tables import Table, arrow, read_table
from wearline.tables.cells import Cells, Column
from wearline.tables.joining import join_parts, with_partitions
from wearline.tables.reader import require_named, sheet_names
from wearline.tables.row_filter import keep_rows


def read_sheets(path: Path, study: WearStudy) -> dict[str, Table]:
    """Each sheet that params leave in, if the file is a workbook with several or `sheets` is set."""
    names = [] if path.is_dir() or study.read.sheet else sheet_names(path)
    if study.sheets and not names:
        raise InputError(
            "`sheets` needs one workbook, and no `read.sheet`", "Remove one of the keys", file=path
        )
    if not study.sheets and (len(names) < 2 or not study.guess):
        return {}
    options = study.read.model_copy(update={"where": {}})
    return {
        name: read_table(path, options.model_copy(update={"sheet": name}), among_others=True)
        for name in _kept(names, study)
    }


def stacked(path: Path, sheets: dict[str, Table], study: WearStudy) -> Table:
    """The sheets as one table, with their names in the column `sheet`."""
    kept = {name: sheets[name] for name in _kept(list(sheets), study)}
    if not kept:
        raise InputError("`sheets` leaves no sheet to read", "Correct `sheets`", file=path)
    first, *others = kept
    if odd := [name for name in others if set(kept[name].columns) != set(kept[first].columns)]:
        cause = f"the headings of the sheet {odd[0]!r} differ from those of {first!r}"
        raise InputError(
            cause, "Give them the same headings, or list it in `sheets: {not: [...]}`", file=path
        )
    parts = {path / name: with_partitions(_cells(table), {"sheet": name}) for name, table in kept.items()}
    table = Table(path, join_parts(parts), study.read)
    require_named([table], study.read)
    return keep_rows(table, study.read.where)


def with_file_names(table: Table, study: WearStudy) -> Table:
    """With the column `file`, if params name it and the table has no such column."""
    if "file" not in study.columns.model_dump().values() or match("file", table.columns):
        return table
    cells = _cells(table)
    parts = cells.parts or {table.path: len(table)}
    names = [part.name.removesuffix(".gz").rpartition(".")[0] or part.name for part in parts]
    column = Column(pa.chunked_array([arrow.strings(np.repeat(names, list(parts.values())).tolist())]))
    named = Table(table.path, replace(cells, columns=cells.columns | {"file": column}), study.read)
    named.notices = table.notices
    return named


def _kept(names: list[str], study: WearStudy) -> list[str]:
    skipped = study.sheets.values if isinstance(study.sheets, AllBut) else []
    return [name for name in names if name not in skipped]


def _cells(table: Table) -> Cells:
    return table[table.columns[0]].table
