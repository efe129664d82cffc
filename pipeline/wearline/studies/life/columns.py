"""Decide what each column of a life table holds, and question the ones left over."""

import re
from contextlib import suppress

import numpy as np

from wearline.core.errors import InputError
from wearline.core.names import matching
from wearline.core.notices import warning
from wearline.core.time_units import TimeUnit
from wearline.core.vocabulary import TIME_UNITS, UNFAILED_END
from wearline.params.life import LifeStudy
from wearline.studies.life import looks
from wearline.studies.life.status import FAILED_ON, SURVIVED_TO, Status, read_modes, read_status
from wearline.studies.stress import take_stress
from wearline.tables import Table, plain_name
from wearline.tables.columns import Columns
from wearline.tables.quantities import ages, bounded, unfilled
from wearline.tables.times import microseconds

_LAYOUTS = (("lower", "upper"), ("time",), ("installed", "removed"))
_CLOCK_WORDS = [word for _, measures, _, words in TIME_UNITS if measures == "time" for word in words.split()]
_VAGUE_TIME = re.compile(f"t|time|duration|({'|'.join(_CLOCK_WORDS)})s?")
_AGREEMENT = 0.03  # between an age and two dates, beyond rounding: a month of 30 days is 1.5 % short
STRESS_ROLES = ("stress", "second stress")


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
    _take_two_ends(columns)
    _take_ages(columns, study)
    _take_failure_dates(columns)
    settle = "Name it in `columns`, or list it in `columns.ignore`."
    for name in columns.unused:
        if doubt := _question(table, name, roles):
            table.notices.append(
                warning("unused_column_doubted", f"The column {name!r} is unused, {doubt}. {settle}")
            )
    return columns


def _matches(columns: Columns, role: str) -> list[str]:
    table, found = columns.table, columns.candidates(role)
    if role == "failed" and len(found) > 1:
        return [name for name in found if looks.holds_flags(table, name)] or found
    if role == "count":
        return [name for name in found if table.is_numeric(name) and not looks.may_number_rows(table, name)]
    return found


def _take(columns: Columns, role: str, found: list[str]) -> None:
    if (
        len(found) > 1
        and role != "phase"
        and not (role == "failed" and looks.same_flags(columns.table, found))
    ):
        raise columns.ambiguous(role, found)
    if found:
        columns.take(role, found[0])


def _take_tallies(columns: Columns) -> None:
    """Numbers of failures and of survivors side by side."""
    table, roles = columns.table, columns.found
    if {"failed", "count"} & set(roles):
        return
    named_failures = [roles["failures"]] if "failures" in roles else columns.candidates("failures")
    named_survivors = [roles["suspensions"]] if "suspensions" in roles else columns.candidates("suspensions")
    failures = next(filter(table.is_numeric, named_failures + matching("failed", columns.unused)), None)
    survivors = next(filter(table.is_numeric, named_survivors), None)
    if failures and not (survivors or named_failures) and _counts_failures(columns, failures):
        columns.take("failures", failures)
    if not (failures and survivors):
        return
    totals = np.nansum([table.numbers(name, allow_missing=True) for name in (failures, survivors)], axis=0)
    if (totals == 1).all() and not named_failures and "suspensions" not in roles:
        return  # one flag and its opposite
    if "failures" not in roles:
        columns.take("failures", failures)
    counted = any(
        (table.numbers(name, allow_missing=True) == totals).all() for name in _matches(columns, "count")
    )
    if "suspensions" not in roles and not counted:
        columns.take("suspensions", survivors)


def _counts_failures(columns: Columns, name: str) -> bool:
    """Whether `failed` holds how many of each row's units did. R's codes 1 and 2 are no such numbers."""
    values = columns.table[name].values()
    totals = (columns.table[each].values() for each in _matches(columns, "count"))
    return (
        np.fmax.reduce(values) > 1
        and not np.isin(values, (1, 2)).all()
        and any((values <= total).all() for total in totals)
    )


def _take_entry(columns: Columns) -> None:
    """A date of entry counts only beside a date of installation. `entry` may number or name the rows."""
    table = columns.table

    def fits(name: str) -> bool:
        if table.is_dates(name):
            return "installed" in columns.found or any(map(table.is_dates, columns.candidates("installed")))
        has_figures = any(re.match(r"\W*\d", cell) for cell in looks.spellings(table, name))
        return has_figures and not (looks.numbers_rows(table, name) or looks.holds_flags(table, name))

    if "entry" not in columns.found:
        _take(columns, "entry", list(filter(fits, columns.candidates("entry"))))


def _take_two_ends(columns: Columns) -> None:
    """A column of ends for the failed units, such as `Failure date`, beside one such as `Last seen`."""
    table, roles = columns.table, columns.found
    if {"time", "lower", "upper", "failures"} & set(roles):
        return
    if {"installed", "removed"} & set(roles) or (
        columns.candidates("installed") and not columns.candidates("time")
    ):
        role, ends = "removed", list(filter(table.is_dates, [*roles.values(), *columns.unused]))
    else:
        role, ends = "time", [name for name in columns.unused if looks.resembles(name, "time")]
        ends = [name for name in ends if table.is_numeric(name) and not table.is_dates(name)]
    failed = [name for name in ends if "fail" in name.casefold() and roles.get(role, name) == name]
    others = [name for name in ends if name in columns.unused and re.search(UNFAILED_END, plain_name(name))]
    if len(failed) != 1 or len(others) != 1 or failed == others:
        return
    first, second = (
        table.dates(name, "days", True) if role == "removed" else ages(table, name, None, True)
        for name in (*failed, *others)
    )
    if np.isfinite(second[np.isnan(first)]).any() and not (second < first).any():  # else two inspections
        if role not in roles:
            columns.take(role, failed[0])
        columns.take(SURVIVED_TO, others[0])
        table[others[0]].warn(
            "ends_assumed", f"the ends were taken for the units that have none in {failed[0]!r}"
        )


def _take_failure_dates(columns: Columns) -> None:
    """Beside ages and without a flag, a date of failure that only some units have tells which failed."""
    table, roles = columns.table, columns.found
    if "time" in roles and not {"failed", "failures", "mode", SURVIVED_TO} & set(roles):
        for name in (name for name in columns.unused if "fail" in name.casefold() and table.is_dates(name)):
            if unfilled(table, name).any():
                table[name].warn("survivors_assumed", "a unit without a date was read as a survivor")
                return columns.take(FAILED_ON, name)


def _take_ages(columns: Columns, study: LifeStudy) -> None:
    table, roles = columns.table, columns.found
    stated = next((names for names in _LAYOUTS if set(names) & set(roles)), None)
    layout = stated or next((names for names in _LAYOUTS if all(map(columns.candidates, names))), None)
    if layout is None and _take_start_and_end(columns):
        return
    for role in layout or ("time",):
        if role not in roles:
            found = columns.candidates(role)
            _take(columns, role, found if found or role != "time" else _likely_ages(table, columns.unused))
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
    unit, own = columns.clock(study.time_unit), TimeUnit.of_header(table.heading(name))
    other_clock = own and unit and own.measures != TimeUnit.named(unit).measures == "time"
    first, last = (
        next(filter(table.is_dates, columns.candidates(role) + matching(word, columns.unused)), None)
        for role, word in (("installed", "start"), ("removed", "end"))
    )
    if not (first and last and (_VAGUE_TIME.fullmatch(plain_name(name)) or other_clock)):
        return
    with suppress(InputError):
        spans = table.dates(last, unit, allow_missing=True) - table.dates(first, unit, allow_missing=True)
        stated = bounded(table, name, unit)[0]
        day = microseconds(table[name], "days") / microseconds(table[name], unit)
        if not (np.abs(spans - stated) > _AGREEMENT * stated + max(day, 1)).any():
            return
    cause = f"the ages could be in {name!r}, or run from {first!r} to {last!r}, and the two differ"
    raise table.error(None, None, cause, "Name `columns.time`, or `columns.installed` and `columns.removed`")


def _likely_ages(table: Table, spare: list[str]) -> list[str]:
    """Numeric columns named somewhat like an age, or else the only numeric column."""
    numeric = [name for name in spare if table.is_numeric(name) and not looks.holds_flags(table, name)]
    numeric = [name for name in numeric if not looks.identifies(name)]
    return [name for name in numeric if looks.resembles(name, "time")] or (
        numeric if len(numeric) == 1 else []
    )


def _question(table: Table, name: str, roles: dict[str, str]) -> str | None:
    """Refuse an unused column that would probably change the answer, and describe one that might."""

    def refusal(role: str, looks: str, otherwise: str) -> InputError:
        remedy = f"Name it in `columns.{role}`, or list it in `columns.ignore` if {otherwise}"
        return table.error(None, name, f"this column is unused, but looks like {looks}", remedy)

    named_like_flag = looks.resembles(name, "failed") and not looks.has_word(name, "remark")
    by_mode = "mode" in roles and read_modes(table, roles["mode"])[2].any()
    if not (by_mode or {"failed", "failures", "lower", FAILED_ON, SURVIVED_TO} & set(roles)) and (
        named_like_flag or looks.holds_flags(table, name)
    ):
        key = "mode" if looks.has_word(name, "cause") else "failed"
        raise refusal(key, "a failure flag", "every unit failed")
    tallied = {"count", "suspensions"} & set(roles)
    if "failures" in roles and not tallied and looks.holds_counts(table, name) and not looks.identifies(name):
        raise refusal("suspensions", "a number of survivors", "each row is one unit")
    if named_like_flag and not looks.same_flags(table, [name, roles.get("failed", "")]):
        return "though its name speaks of failures or survivors"
    if not table.is_numeric(name) or looks.identifies(name) or looks.has_word(name, "condition"):
        return None
    if not tallied and looks.resembles(name, "count"):
        raise refusal("count", "a count of units", "each row is one unit")
    if "entry" not in roles and looks.has_word(name, "entry"):
        return "so every unit is taken as watched from age 0 up to its time"
    if not tallied and looks.holds_counts(table, name):
        return "though it holds whole numbers that could count units"
    return "though it looks like an age" if "time" not in roles and looks.resembles(name, "time") else None
