"""What a column of a life table looks like, by its name and by its cells."""

import difflib
import re

import numpy as np

from wearline.core.errors import InputError
from wearline.core.identifiers import Likeness, likeness
from wearline.core.names import is_missing
from wearline.core.vocabulary import SHOWS_FLAGS, means_failure, means_survival, status_of
from wearline.params.base import roles_of
from wearline.params.life import LifeColumns
from wearline.tables import Table, arrow, plain_name

_WORDS = {
    "ordinary": "date site rate stage start station test country county line unit mount",  # not misspellings
    "identifier": "id serial sn unit specimen sample item part row no index batch lot",
    "remark": "mode cause note notes comment description reason date",
    "condition": "year temp temperature celsius kelvin fahrenheit stress load volts voltage humidity",
    "cause": "mode cause mechanism",
    "entry": "entry entered truncation truncated start begin lower upper",
}
_ROLES = roles_of(LifeColumns)
MOST_LABELS = 50  # of groups or modes; a column with more holds names, remarks or measurements


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())


def has_word(name: str, kind: str) -> bool:
    return not set(_WORDS[kind].split()).isdisjoint(_words(name))


def identifies(name: str) -> bool:
    """Whether the column is named like one that numbers things, and so measures and counts nothing."""
    return has_word(name, "identifier") or likeness(name) >= Likeness.THING


def resembles(name: str, role: str) -> bool:
    """Whether a word of the name is one of the role's usual names, or a misspelling of one."""
    known = [guess for guess in _ROLES[role].aliases if "_" not in guess and guess != "t"]
    words = (word for word in _words(name) if not has_word(word, "ordinary"))
    return any(difflib.get_close_matches(word, known, 1, 0.75) for word in words)


def holds_flags(table: Table, name: str) -> bool:
    if len(spellings(table, name)) > MOST_LABELS and table.is_numeric(name):
        return False
    cells = {"" if is_missing(cell) else cell.casefold() for cell in spellings(table, name)}
    filled = cells - {""}
    ticks = "" in cells and len(filled) == 1 and len(min(filled)) == 1
    signs = bool(filled) and all(map(_is_sign, filled))
    words = [re.sub(r"[\s./-]", "_", cell) for cell in filled]
    opposites = any(map(means_survival, words)) and any(map(means_failure, words))
    return ticks or signs or opposites or any(map(re.compile(SHOWS_FLAGS).fullmatch, words))


def _is_sign(cell: str) -> bool:
    """A digit, an abbreviation, or a yes or no."""
    status = status_of(cell)
    is_short = status is not None and len(cell) <= 2
    return is_short or status in ("true", "false") or re.fullmatch(r"[01]([.,]0*)?", cell) is not None


def holds_counts(table: Table, name: str) -> bool:
    """Whole numbers that are not a numbering of the rows."""
    try:
        values = table.numbers(name)
    except InputError:
        return False
    whole = (values % 1 == 0).all() and values.min() >= 0 and values.max() > 1
    return bool(whole) and not numbers_rows(table, name)


def numbers_rows(table: Table, name: str) -> bool:
    values = table[name].values() if table.is_numeric(name) else np.zeros(0)
    return len(values) > 2 and bool((np.diff(np.sort(values)) == 1).all())


def spellings(table: Table, name: str) -> list[str]:
    """The column's distinct cells as written, which is much cheaper than its labels."""
    return arrow.distinct(table[name].column.text)[1]


def may_number_rows(table: Table, name: str) -> bool:
    """Whether a column with a vague name, such as `number`, could as well hold serial numbers."""
    if plain_name(name) not in ("n", "number", "num", "units") or len(table) < 3:
        return False
    distinct = len(set(table.texts(name, allow_missing=True))) == len(table)
    return distinct and (plain_name(name).startswith("num") or not holds_counts(table, name))


def same_flags(table: Table, names: list[str]) -> bool:
    try:
        return all(names) and len({table.failures(name).tobytes() for name in names}) == 1
    except InputError:
        return False
