"""What a column's cells show it to be, in the tables of a system study."""

import difflib
from collections.abc import Iterable

import numpy as np

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.core.identifiers import Likeness, likeness
from wearline.core.names import plain_name
from wearline.mapping.roles import Roles
from wearline.tables import Table

_LEAST_NUMBERED = 4  # rows; fewer true counts may well run 1, 2, 3
_COUNTING = ("no", "nr", "num", "number", "")
_MISSPELT = 0.8  # difflib's likeness of a heading to a role's name, from which it is taken for a slip


def figures(table: Table, column: str) -> Floats | None:
    """The column's numbers, NaN where empty; None if it holds something else. Nothing is noted of it."""
    told = list(table.notices)
    try:
        return table[column].without(" ?%$").numbers(True) if table.is_numeric(column) else None
    except InputError:
        return None
    finally:
        table.notices[:] = told


def holds_figures(table: Table, column: str) -> bool:
    """Whether it is empty, or its cells are meant as numbers or durations, even if some are faulty."""
    filled = [text for text in table.labels(column, True)[1] if text]
    with_digits = [text for text in filled if text.lstrip("<>≤≥~+-−., ")[:1].isdigit()]
    return not filled or (bool(with_digits) and not table.is_dates(column)) or table.is_numeric(column)


def numbers_rows(values: Floats | None) -> bool:
    """Whether the values run on by one, in any order."""
    return values is not None and len(values) >= _LEAST_NUMBERED and (np.diff(np.sort(values)) == 1).all()


def identifies_rows(table: Table, column: str) -> bool:
    """Whether its numbers are the rows' own. A bare `No.` may as well count parts, so it must run 1, 2, 3."""
    values = figures(table, column)
    if values is None or len(set(values)) < len(values):
        return False
    is_named = likeness(column) in (Likeness.MARK, Likeness.IDENTIFIER)
    if np.array_equal(values, np.arange(len(values)) + 1):
        return is_named or len(values) >= _LEAST_NUMBERED
    return is_named and plain_name(column) not in _COUNTING


def refuse_misspelt(roles: Roles, among: Iterable[str]) -> None:
    """Refuse an unused column of numbers whose name is nearly that of a role that has no column."""
    wanted = {alias: role for role in among if role not in roles.found for alias in roles.roles[role].aliases}
    for column in filter(roles.table.is_numeric, roles.unused):
        close = difflib.get_close_matches(column.strip().lower(), wanted, n=1, cutoff=_MISSPELT)
        if close and column not in roles.named_like(wanted[close[0]]):
            role = wanted[close[0]]
            remedy = f"If it is, name it in `{roles.key}.{role}`; if not, list it in `{roles.key}.ignore`"
            cause = f"the column is not understood, but looks like `{role}`"
            raise roles.table.error(None, column, cause, remedy)
