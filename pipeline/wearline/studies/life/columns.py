"""Decide what each column of a life table holds, and question the ones left over."""

import difflib
import re
from contextlib import suppress

import numpy as np

from wearline.core.errors import InputError
from wearline.core.names import is_missing, matching
from wearline.params.base import roles_of
from wearline.params.life import LifeColumns, LifeStudy
from wearline.studies.life.status import Status, read_modes, read_status
from wearline.studies.stress import take_stress
from wearline.tables import Table, arrow, plain_name
from wearline.tables.columns import Columns
from wearline.tables.quantities import bounded
from wearline.tables.times import microseconds

_WORDS = {
    "ordinary": "date site rate stage start station test country county line unit mount",  # not misspellings
    "identifier": "id serial sn unit specimen sample item part row no index batch lot",
    "remark": "mode cause note notes comment description reason date",
    "condition": "year temp temperature celsius kelvin fahrenheit stress load volts voltage humidity",
    "cause": "mode cause mechanism",
    "entry": "entry entered truncation truncated start begin lower upper",
}
_ROLES = roles_of(LifeColumns)
_LAYOUTS = (("lower", "upper"), ("time",), ("installed", "removed"))
_VAGUE_TIMES = (
    "time",
    "t",
    "duration",
    "hours",
    "hour",
    "hrs",
    "minutes",
    "days",
    "weeks",
    "months",
    "years",
)
_AGREEMENT = 0.03  # between an age and two dates, beyond rounding: a month of 30 days is 1.5 % short
MOST_LABELS = 50  # of groups or modes; a column with more holds names, remarks or measurements
STRESS_ROLES = ("stress", "second stress")
_FLAG_SIGN = re.compile(r"[01]([.,]0*)?|[fscynt]|yes|no|true|false|ok")
_FLAG_WORD = re.compile(
    r"pass(ed)?|fail(ed|ure)?|interval|.*(censor|suspen|surviv|running|run.?out|no.?fail).*"
)


def find_columns(table: Table, study: LifeStudy) -> Columns:
    """The columns with their roles. Doubts about the others go to the table's notes."""
    columns = Columns(table, study.columns)
    roles = columns.found
    for role, entry in zip(STRESS_ROLES, study.stress, strict=False):
        take_stress(table, columns, entry, role)
    _take_tallies(columns)
    for role in ("failed", "failures", "count", "phase"):
        settled = {"failed": ("failures",), "failures": ("failed",), "count": ("suspensions",)}.get(role, ())
        if not {role, *settled} & set(roles):
            _take(columns, role, _matches(columns, role))
    if "suspensions" in roles and "failures" not in roles:
        raise columns.missing("failures")
    _take_entry(columns)
    _take_ages(columns, study)
    settle = "Name it in `columns`, or list it in `columns.ignore`."
    for name in columns.unused:
        if doubt := _question(table, name, roles):
            table.notes.append(f"The column {name!r} is unused, {doubt}. {settle}")
    return columns


def _matches(columns: Columns, role: str) -> list[str]:
    table, found = columns.table, columns.candidates(role)
    if role == "failed" and len(found) > 1:
        return [name for name in found if _holds_flags(table, name)] or found
    if role == "count":
        return [name for name in found if table.is_numeric(name) and not _may_number_rows(table, name)]
    return found


def _take(columns: Columns, role: str, found: list[str]) -> None:
    if len(found) > 1 and role != "phase" and not (role == "failed" and _same_flags(columns.table, found)):
        raise columns.ambiguous(role, found)
    if found:
        columns.take(role, found[0])


def _take_tallies(columns: Columns) -> None:
    """Numbers of failures and of survivors side by side, unless they are one flag and its opposite."""
    table, roles = columns.table, columns.found
    if {"failed", "count"} & set(roles):
        return
    pair = {
        role: roles.get(role) or next(filter(table.is_numeric, found), None)
        for role, found in (
            ("failures", columns.candidates("failures") + matching("failed", columns.unused)),
            ("suspensions", columns.candidates("suspensions")),
        )
    }
    names = [name for name in pair.values() if name]
    if len(names) < 2:
        return
    tallies = np.nan_to_num([table.numbers(name, allow_missing=True) for name in names])
    totals = [table.numbers(name, allow_missing=True) for name in _matches(columns, "count")]
    flags = (tallies.sum(axis=0) == 1).all() and (
        "failures" not in roles and not columns.candidates("failures")
    )
    if "suspensions" in roles or not (flags or (totals and (tallies.sum(axis=0) == totals[0]).all())):
        for role, name in zip(pair, names, strict=True):
            if role not in roles:
                columns.take(role, name)
    elif not flags and "failures" not in roles:
        columns.take("failures", names[0])


def _take_entry(columns: Columns) -> None:
    """A date of entry counts only beside a date of installation, and `entry` may just number the rows."""
    table = columns.table
    installed = columns.found.get("installed") or next(
        iter(columns.candidates("installed", table.is_dates)), None
    )

    def fits(name: str) -> bool:
        return (
            bool(installed)
            if table.is_dates(name)
            else not _numbers_rows(table, name) and not _holds_flags(table, name)
        )

    if "entry" not in columns.found:
        _take(columns, "entry", [name for name in columns.candidates("entry") if fits(name)])


def _take_ages(columns: Columns, study: LifeStudy) -> None:
    table, roles = columns.table, columns.found
    stated = next((names for names in _LAYOUTS if set(names) & set(roles)), None)
    layout = stated or next((names for names in _LAYOUTS if all(map(columns.candidates, names))), None)
    if layout is None and _take_start_and_end(columns):
        return
    for role in layout or ("time",):
        if role not in roles:
            _take(
                columns,
                role,
                columns.candidates(role) or (_likely_ages(table, columns.unused) if role == "time" else []),
            )
        if role not in roles and not (role == "time" and "suspensions" in roles):
            raise columns.missing(role)
    if "time" in roles and not stated:
        _question_time(columns, study)
    if "entry" in roles and "installed" not in roles and table.is_dates(roles["entry"]):
        columns.find("installed", table.is_dates)


def _take_start_and_end(columns: Columns) -> bool:
    """Start and End are dates in service, or Minitab's intervals, which have open ends or frequencies."""
    table, names = columns.table, [*matching("start", columns.unused), *matching("end", columns.unused)]
    if len(names) != 2:
        return False
    dated = table.is_dates(names[0])
    if not dated:
        is_open = any("" in table.labels(name, allow_missing=True)[1] for name in names)
        flag = columns.found.get("failed")
        coded = flag is not None and read_status(table, flag).max() > Status.FAILED
        if not coded and (flag or not (is_open or {"count", "suspensions"} & set(columns.found))):
            cause = (
                f"{names[0]!r} and {names[1]!r} could be two inspections, an entry and an age, or meter "
                "readings"
            )
            remedy = (
                "Name them in `columns` as `lower` and `upper`, `entry` and `time`, or `installed` and "
                "`removed`"
            )
            raise table.error(None, None, cause, remedy)
    for role, name in zip(_LAYOUTS[2 if dated else 0], names, strict=True):
        columns.take(role, name)
    return True


def _question_time(columns: Columns, study: LifeStudy) -> None:
    """Beside two dates, a column called just `hours` may be a job's. It is the age if it agrees with them."""
    table, name = columns.table, columns.found["time"]
    dates = [
        columns.candidates(role, table.is_dates) or matching(word, columns.unused)
        for role, word in (("installed", "start"), ("removed", "end"))
    ]
    if not (all(dates) and table.is_dates(dates[0][0]) and plain_name(name) in _VAGUE_TIMES):
        return
    unit = columns.clock(study.time_unit)
    with suppress(InputError):
        start, end = (table.dates(found[0], unit, allow_missing=True) for found in dates)
        ages, day = (
            bounded(table, name, unit)[0],
            microseconds(table[name], "days") / microseconds(table[name], unit),
        )
        if not (np.abs(end - start - ages) > _AGREEMENT * ages + max(day, 1)).any():
            return
    cause = (
        f"the ages could be in {name!r}, or run from {dates[0][0]!r} to {dates[1][0]!r}, and the two differ"
    )
    raise table.error(None, None, cause, "Name `columns.time`, or `columns.installed` and `columns.removed`")


def _likely_ages(table: Table, spare: list[str]) -> list[str]:
    """Numeric columns named somewhat like an age, or else the only numeric column."""
    numeric = [name for name in spare if table.is_numeric(name) and not _holds_flags(table, name)]
    numeric = [name for name in numeric if not has_word(name, "identifier")]
    return [name for name in numeric if _resembles(name, "time")] or (numeric if len(numeric) == 1 else [])


def _question(table: Table, name: str, roles: dict[str, str]) -> str | None:
    """Refuse an unused column that would probably change the answer, and describe one that might."""

    def refusal(role: str, looks: str, otherwise: str) -> InputError:
        remedy = f"Name it in `columns.{role}`, or list it in `columns.ignore` if {otherwise}"
        return table.error(None, name, f"this column is unused, but looks like {looks}", remedy)

    named_like_flag = _resembles(name, "failed") and not has_word(name, "remark")
    by_mode = "mode" in roles and read_modes(table, roles["mode"])[2].any()
    if not (by_mode or {"failed", "failures", "lower"} & set(roles)) and (
        named_like_flag or _holds_flags(table, name)
    ):
        key = "mode" if has_word(name, "cause") else "failed"
        raise refusal(key, "a failure flag", "every unit failed")
    tallied = {"count", "suspensions"} & set(roles)
    if (
        "failures" in roles
        and not tallied
        and _holds_counts(table, name)
        and not has_word(name, "identifier")
    ):
        raise refusal("suspensions", "a number of survivors", "each row is one unit")
    if named_like_flag and not _same_flags(table, [name, roles.get("failed", "")]):
        return "though its name speaks of failures or survivors"
    if not table.is_numeric(name) or has_word(name, "identifier") or has_word(name, "condition"):
        return None
    if not tallied and _resembles(name, "count"):
        raise refusal("count", "a count of units", "each row is one unit")
    if "entry" not in roles and has_word(name, "entry"):
        return "so every unit is taken as watched from age 0 up to its time"
    if not tallied and _holds_counts(table, name):
        return "though it holds whole numbers that could count units"
    return "though it looks like an age" if "time" not in roles and _resembles(name, "time") else None


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())


def has_word(name: str, kind: str) -> bool:
    return not set(_WORDS[kind].split()).isdisjoint(_words(name))


def _resembles(name: str, role: str) -> bool:
    """Whether a word of the name is one of the role's usual names, or a misspelling of one."""
    known = [guess for guess in _ROLES[role].aliases if "_" not in guess and guess != "t"]
    words = (word for word in _words(name) if not has_word(word, "ordinary"))
    return any(difflib.get_close_matches(word, known, 1, 0.75) for word in words)


def _holds_flags(table: Table, name: str) -> bool:
    if len(spellings(table, name)) > MOST_LABELS and table.is_numeric(name):
        return False
    cells = {"" if is_missing(cell) else cell.casefold() for cell in spellings(table, name)}
    filled = cells - {""}
    ticks = "" in cells and len(filled) == 1 and len(min(filled)) == 1
    signs = bool(filled) and all(map(_FLAG_SIGN.fullmatch, filled))
    return ticks or signs or any(map(_FLAG_WORD.fullmatch, filled))


def _holds_counts(table: Table, name: str) -> bool:
    """Whole numbers that are not a numbering of the rows."""
    try:
        values = table.numbers(name)
    except InputError:
        return False
    return bool((values % 1 == 0).all() and values.min() >= 0 and values.max() > 1) and not _numbers_rows(
        table, name
    )


def _numbers_rows(table: Table, name: str) -> bool:
    values = table[name].values() if table.is_numeric(name) else np.zeros(0)
    return len(values) > 2 and bool((np.diff(np.sort(values)) == 1).all())


def spellings(table: Table, name: str) -> list[str]:
    """The column's distinct cells as written, which is much cheaper than its labels."""
    return arrow.distinct(table[name].column.text)[1]


def _may_number_rows(table: Table, name: str) -> bool:
    """Whether a column with a vague name, such as `number`, could as well hold serial numbers."""
    if plain_name(name) not in ("n", "number", "num", "units") or len(table) < 3:
        return False
    distinct = len(set(table.texts(name, allow_missing=True))) == len(table)
    return distinct and (plain_name(name).startswith("num") or not _holds_counts(table, name))


def _same_flags(table: Table, names: list[str]) -> bool:
    try:
        return all(names) and len({table.failures(name).tobytes() for name in names}) == 1
    except InputError:
        return False
