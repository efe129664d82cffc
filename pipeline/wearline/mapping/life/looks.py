"""What a column of lives or failures looks like, by its name and by its cells."""

import difflib
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

import numpy as np

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.core.identifiers import Likeness, likeness
from wearline.core.names import is_missing, plain_name
from wearline.core.vocabulary import SHOWS_FLAGS, TIME_UNITS, means_failure, means_survival, status_of
from wearline.mapping.roles import Roles
from wearline.params.base import roles_of
from wearline.params.life import LifeColumns
from wearline.tables import Table, arrow
from wearline.tables.durations import mostly_durations
from wearline.tables.measures import physical_unit
from wearline.tables.quantities import ages
from wearline.tables.times import stated_unit

MOST_LABELS = 50  # of groups or modes; a column with more holds names, remarks or measurements
USUAL_NAME = "it has a usual name for that"
_WORDS = {
    "ordinary": "date site rate stage start station test country county line unit mount",  # not misspellings
    "identifier": "id serial sn unit specimen sample item part row no index batch lot",
    "remark": "mode cause note notes comment description reason date",
    "condition": "year temp temperature celsius kelvin fahrenheit stress load volts voltage humidity",
    "money": "cost costs price value amount usd eur gbp",
    "cause": "mode cause mechanism",
    "entry": "entry entered truncation truncated start begin lower initial install installation fitted",
}
_ROLES = roles_of(LifeColumns)
_CLOCK_WORDS = [word for _, measures, _, words in TIME_UNITS if measures == "time" for word in words.split()]
_VAGUE_TIME = re.compile(f"t|time|duration|({'|'.join(_CLOCK_WORDS)})s?")
_FIGURE = re.compile(r"[<>≤≥=~+−.,\s-]*\d")
_SAME_ORDER = 0.98  # a rank correlation that only two measures of one thing have
_LONGER = 2  # times, by which a column that states a unit of time must exceed a vague one to rival it
_FAR_LONGER = 20  # the same for one that states none, and may be anything


@contextmanager
def trying(table: Table) -> Iterator[None]:
    """Read cells on trial: a fault ends the block, and nothing is noted of how they were read."""
    told = list(table.notices)
    with suppress(InputError):
        yield
    table.notices[:] = told


def choose_only(roles: Roles, role: str, columns: Sequence[str], reason: str = USUAL_NAME) -> None:
    """Give the role its one column, if any. Between two there is no telling."""
    if columns[1:]:
        cause = f"the columns {columns[0]!r} and {columns[1]!r} could both be `{role}`"
        raise roles.table.error(None, None, cause, f"Give the exact name of one in `{roles.key}.{role}`")
    if columns:
        roles.choose(role, columns[0], reason)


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


def is_vague_time(name: str) -> bool:
    """Whether it could as well be the time that a repair took."""
    return _VAGUE_TIME.fullmatch(plain_name(name)) is not None


def spellings(table: Table, name: str) -> list[str]:
    """The column's distinct cells as written, which is much cheaper than its labels."""
    return arrow.distinct(table[name].column.text)[1]


def labels(table: Table, name: str) -> set[str]:
    """Its distinct cells in lower case, with "" for a blank; none if there are too many to be labels."""
    cells = spellings(table, name)
    if len(cells) > MOST_LABELS and table.is_numeric(name):
        return set()
    return {"" if is_missing(cell) else cell.strip().casefold() for cell in cells}


def figures(table: Table, name: str) -> Floats:
    """Its numbers as written. NaN stands for a blank, and for every cell of a column of something else."""
    values = np.full(len(table), np.nan)
    with trying(table):
        if holds_ages(table, name):
            values = ages(table, name, None, allow_missing=True)
    return values


def holds_ages(table: Table, name: str) -> bool:
    """Whether most cells are meant as numbers or durations, even if some are faulty."""
    cells = table[name].column
    is_figures = table.is_numeric(name) or mostly_durations(cells) or cells.mostly(_FIGURE.match)
    return is_figures and not table.is_dates(name)


def holds_flags(table: Table, name: str) -> bool:
    cells = labels(table, name)
    filled = cells - {""}
    ticks = "" in cells and len(filled) == 1 and len(min(filled)) == 1
    signs = bool(filled) and all(map(is_sign, filled))
    words = [re.sub(r"[\s./-]", "_", cell) for cell in filled]
    opposites = any(map(means_survival, words)) and any(map(means_failure, words))
    return ticks or signs or opposites or any(map(re.compile(SHOWS_FLAGS).fullmatch, words))


def is_sign(cell: str) -> bool:
    """A digit, an abbreviation, or a yes or no."""
    status = status_of(cell)
    is_short = status is not None and len(cell) <= 2
    return is_short or status in ("true", "false") or re.fullmatch(r"[01]([.,]0*)?", cell) is not None


def splits_in_two(table: Table, name: str) -> bool:
    """Whether it could be a flag in words or codes that are not known."""
    return len(labels(table, name)) == 2 < len(table) and physical_unit(table, name) is None


def holds_counts(table: Table, name: str) -> bool:
    """Whole numbers that are not a numbering of the rows."""
    values = figures(table, name)
    return bool((values % 1 == 0).all() and values.min() >= 0 and values.max() > 1) and not runs_on(values)


def runs_on(values: Floats) -> bool:
    """Whether they number the rows, in any order."""
    return len(values) > 2 and bool((np.diff(np.sort(values)) == 1).all())


def ranks(values: Floats) -> Floats:
    """Mid-ranks between 0 and 1."""
    _, places, counts = np.unique(values, return_inverse=True, return_counts=True)
    return (np.cumsum(counts) - counts / 2)[places] / len(values)


def in_same_order(values: Floats, ages: Floats) -> bool:
    """Whether the values are the ages over again, in another unit or as a numbering of sorted rows."""
    filled = ~np.isnan(values + ages)
    values = values[filled]
    ages = ages[filled]
    if len(np.unique(values)) < max(3, len(np.unique(ages)) * 0.8) or np.ptp(ages) == 0:
        return False
    return bool(np.corrcoef(ranks(values), ranks(ages))[0, 1] > _SAME_ORDER)


def longer_times(roles: Roles, name: str) -> list[str]:
    """The unused columns that rival a time with a vague name, as a meter's reading does a repair's hours."""
    table = roles.table
    others = [
        other
        for other in roles.unused
        if other != name and roles.suits("time", other) and holds_ages(table, other)
        if not (has_word(other, "money") or (identifies(other) and not stated_unit(table[other])))
    ]
    if not (others and is_vague_time(name)):
        return []
    own = figures(table, name)
    rivals = []
    for other in others:
        values = figures(table, other)
        factor = _LONGER if stated_unit(table[other]) else _FAR_LONGER
        varies = values.max() > _LONGER * values.min() and len(np.unique(values)) > len(table) / 2
        if varies and np.median(values) > factor * np.median(own) and not in_same_order(values, own):
            rivals.append(other)
    return rivals
