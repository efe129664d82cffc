"""Read and validate a life study's table."""

import re
from datetime import UTC, date, datetime

import numpy as np

from wearline.core.arrays import Flags, Floats
from wearline.core.errors import InputError, in_file
from wearline.core.time_units import TimeUnit
from wearline.life import LifeData, fit_weibull
from wearline.params.life import LifeStudy
from wearline.studies.life.columns import find_columns
from wearline.studies.life.data import Records, stated_prior
from wearline.studies.source import Reading, Source
from wearline.tables import Table, plain_name, read_table
from wearline.tables.columns import Columns

MOST_UNITS = 1e9
MOST_INTERVALS = 10_000
MOST_INTERVALS_WITH_PRIOR = 1_000


def read(study: LifeStudy, source: Source) -> Reading[Records]:
    path = source.data(study)
    if path.is_dir():
        raise InputError("a life study reads one table, not a folder", "Point `data` at the file", file=path)
    table = read_table(path, study.read)
    columns, notes = find_columns(table, study)
    roles = columns.found
    lower, upper = _intervals(table, roles) if "lower" in roles else _ages(columns, study, notes)
    counts, phases = _counts(columns, "count"), _phases(table, roles, study, notes)
    if "failures" in roles:  # each row becomes two: its failures and its survivors
        failures = _counts(columns, "failures")
        remedy = "Give the row's units, failed or not, in a `count` column"
        table.refuse(failures > counts, roles["failures"], "there are more failures than units", remedy)
        lower, upper = np.tile(lower, 2), np.r_[upper, np.full(len(table), np.inf)]
        counts, phases = np.r_[failures, counts - failures], [np.tile(rows, 2) for rows in phases]
    if idle := int(counts @ ((lower == 0) & np.isinf(upper))):
        notes.append(
            f"{idle:,} unit(s) are running at age 0. They say nothing about life and are not counted."
        )
    with in_file(path):
        *first, data = (LifeData.from_intervals(lower[k], upper[k], counts[k]).grouped() for k in phases)
        records = Records(data, first[0] if first else None)
        _check_answerable(study, records)
    return Reading(
        records, [path], [*table.notes, *notes], _describe(study, roles, records), columns.time_unit
    )


def _describe(study: LifeStudy, roles: dict[str, str], records: Records) -> list[str]:
    data, first = records.data, records.first_phase
    lines = [
        "columns: " + ", ".join(f"{role} = {name}" for role, name in roles.items()),
        f"{data.units:,.0f} units: {data.counts @ data.exact:,.0f} failed at a known age, "
        f"{data.counts @ data.bracketed:,.0f} found failed, {data.counts @ data.running:,.0f} running",
        f"ages from {data.last_seen.min():g} to {data.last_seen.max():g} {study.time_unit or ''}".rstrip(),
    ]
    lines += [f"{first.units:,.0f} more units in the first phase"] if first else []
    return lines + [f"prior from {link}" for link in study.links()]


def _check_answerable(study: LifeStudy, records: Records) -> None:
    data, most = records.data, MOST_INTERVALS_WITH_PRIOR if study.prior else MOST_INTERVALS
    if data.bracketed.sum() > most:
        cause = f"failures lie in {data.bracketed.sum():,} different intervals, over the limit of {most:,}"
        raise InputError(cause, "Round the inspection ages outward, so that rows share their intervals")
    if study.prior:
        stated_prior(study, records)
    elif data.failures or study.shape is None:
        fit_weibull(data, shape=study.shape)


def _ages(columns: Columns, study: LifeStudy, notes: list[str]) -> tuple[Floats, Floats]:
    """Intervals from an age, or from the span between two dates, and a failure flag."""
    table, roles = columns.table, columns.found
    column = roles.get("time") or roles["removed"]
    if "time" in roles:
        if table.is_dates(column):
            remedy = "A life needs two dates: name `columns.installed` and `columns.removed`"
            raise table.error(None, column, "this column holds dates, not ages", remedy)
        ages, in_place = table.times(column, study.time_unit), np.zeros(len(table), bool)
        table.refuse(ages < 0, column, "an age cannot be negative", "Correct the cell")
    else:
        ages, in_place = _spans(table, roles, study)
    if "failed" in roles or "failures" in roles:
        failed = table.failures(roles["failed"]) if "failed" in roles else _counts(columns, "failures") > 0
        table.refuse(failed & in_place, column, "the unit failed, but has no removal", "Fill in the cell")
    else:
        failed = ~in_place
        which = "unit" if "time" in roles else "removed unit"
        notes.append(f"The table has no failure flag, so every {which} is taken to have failed.")
    remedy = "Give its age, or leave out a unit that was dead on arrival and account for it apart"
    table.refuse(failed & (ages == 0), column, "a Weibull life cannot end at age 0", remedy)
    return ages, np.where(failed, ages, np.inf)


def _spans(table: Table, roles: dict[str, str], study: LifeStudy) -> tuple[Floats, Flags]:
    """Each unit's time in service, and whether it is still in place."""
    installed, removed = roles["installed"], roles["removed"]
    if table.is_dates(installed):
        start = table.dates(installed, study.time_unit)
        end = table.dates(removed, study.time_unit, allow_missing=True)
        today = np.nan if study.as_of is None else _since_1970(study.as_of, study.time_unit or "")
        remedy = "Set `as_of` to the date of the records, up to which such units have run"
    else:
        start, end, today = table.numbers(installed), table.numbers(removed, allow_missing=True), np.nan
        remedy = "Give the latest reading, and mark the unit as running in a `failed` column"
    in_place = np.isnan(end)
    table.refuse(in_place & np.isnan(today), removed, "the unit has no removal", remedy)
    table.refuse(in_place & (start > today), installed, "the unit starts after `as_of`", "Correct either")
    table.refuse(end < start, removed, "the unit was removed before it was installed", "Correct the row")
    return np.where(in_place, today, end) - start, in_place


def _since_1970(day: date, time_unit: str) -> float:
    moment = datetime.fromisoformat(day.isoformat())
    return (
        moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() / TimeUnit.named(plain_name(time_unit)).size
    )


def _intervals(table: Table, roles: dict[str, str]) -> tuple[Floats, Floats]:
    if "failures" in roles:
        remedy = "Give the failed and the running units rows of their own, and list it in `columns.ignore`"
        raise table.error(
            None, roles["failures"], "intervals cannot be combined with a number failed", remedy
        )
    lower, upper = (table.numbers(roles[end], allow_missing=True) for end in ("lower", "upper"))
    table.refuse(np.isnan(lower) & np.isnan(upper), roles["lower"], "both ends are empty", "Fill in one")
    lower, upper = np.nan_to_num(lower), np.where(np.isnan(upper), np.inf, upper)
    table.refuse(lower < 0, roles["lower"], "an age cannot be negative", "Correct the cell")
    remedy = "Correct the row; leave `upper` empty for a unit that is still running"
    table.refuse((upper < lower) | (upper == 0), roles["upper"], "the interval ends too early", remedy)
    if "failed" in roles:
        failed = table.failures(roles["failed"])
        clash = np.where(failed, np.isinf(upper), np.isfinite(upper) & (upper > lower))
        remedy = "A failed unit needs an `upper`; a running one has it empty, or equal to `lower`"
        table.refuse(clash, roles["failed"], "the flag contradicts the interval", remedy)
        upper = np.where(failed, upper, np.inf)
    return lower, upper


def _counts(columns: Columns, role: str) -> Floats:
    return columns.counts(role, most=MOST_UNITS) if role in columns.found else np.ones(len(columns.table))


def _phases(table: Table, roles: dict[str, str], study: LifeStudy, notes: list[str]) -> list[Flags]:
    """The rows of each phase for the two-phase method; otherwise all rows as one."""
    method, column = study.prior.two_phase if study.prior else None, roles.get("phase")
    if method is None:
        if column and len(table.labels(column, allow_missing=True)[1]) > 1:
            notes.append(
                f"The phases in {column!r} are pooled as one design. If the design changed between them, "
                "use `prior.two_phase` or the last phase alone."
            )
        return [np.ones(len(table), bool)]
    if column is None:
        raise table.error(
            None, None, "the two-phase method needs a phase column", "Name it in `columns.phase`"
        )
    codes, names = table.labels(column)
    listed = ", ".join(map(repr, names[:6]))
    if len(names) != 2:
        cause = f"the two-phase method needs exactly two phases, not {listed}"
        raise table.error(None, column, cause, "Keep the rows of the last two phases")
    order = method.phases or names
    numbered = all(
        re.search(r"\d|\b(i+|[ab]|first|second|one|two|early|late)\b", n.casefold()) for n in names
    )
    if sorted(order) != sorted(names) or not (method.phases or numbered):
        remedy = "List them in `prior.two_phase.phases`, the earlier first"
        raise table.error(None, column, f"the order of the phases {listed} is not clear", remedy)
    return [codes == names.index(name) for name in order]
