"""Which columns give the ages: one, two inspections, or a start and an end."""

import re
from functools import partial

import numpy as np

from wearline.core.names import matching, plain_name
from wearline.core.time_units import TimeUnit
from wearline.core.vocabulary import UNFAILED_END
from wearline.mapping.life import looks
from wearline.mapping.life.looks import choose_only, figures, holds_ages, trying
from wearline.mapping.life.outcomes import failures_in
from wearline.mapping.roles import Roles
from wearline.params.life import LifeStudy
from wearline.records.life.status import Status, read_status
from wearline.tables.quantities import bounded
from wearline.tables.times import microseconds, stated_unit

_INSPECTIONS = ("lower", "upper")
_SERVICE = ("installed", "removed")
_LAYOUTS = (_INSPECTIONS, ("time",), _SERVICE)
_AGREEMENT = 0.03  # between an age and two dates, beyond rounding: a month of 30 days is 1.5 % short
_GONE = re.compile("retire|remov|scrap|decommission")  # in a heading: the unit is no longer in service


def propose_ages(roles: Roles, study: LifeStudy) -> None:
    _propose_entry(roles)
    _propose_two_ends(roles)
    stated = next((layout for layout in _LAYOUTS if set(layout) & set(roles.found)), None)
    layout = stated or _likeliest_layout(roles)
    if layout is None and _propose_start_and_end(roles):
        return
    for role in layout or ("time",):
        if role == "time" and role not in roles.found:
            _propose_time(roles, study)
        elif role not in roles.found:
            choose_only(roles, role, roles.candidates(role))
        if role not in roles.found and not (role == "time" and "suspensions" in roles.found):
            raise roles.missing(role)
    if "entry" in roles.found and roles.table.is_dates(roles.found["entry"]):
        roles.find("installed", roles.table.is_dates)


def _likeliest_layout(roles: Roles) -> tuple[str, ...] | None:
    """`Low` and `High` beside `Cycles` are inspections only if they have open ends, as survivors need."""
    table = roles.table
    ends = [roles.candidates(role) for role in _INSPECTIONS]
    times = [name for name in roles.candidates("time", partial(holds_ages, table)) if name not in ends[1]]
    if all(ends):
        lower, upper = (figures(table, names[0]) for names in ends)
        if not (times and (lower < upper).all()):
            return _INSPECTIONS
        failed = failures_in(table, roles.found["failed"]) if "failed" in roles.found else None
        if failed is None or failed.all():
            cause = f"{ends[0][0]!r} and {ends[1][0]!r} were taken for inspections, as `columns.lower` and "
            roles.ask("time", f"{cause}`columns.upper`, but the ages could be in {times[0]!r}")
            return _INSPECTIONS
    if not times and all(map(roles.candidates, _SERVICE)):
        return _SERVICE
    return ("time",) if roles.candidates("time") else None


def _propose_time(roles: Roles, study: LifeStudy) -> None:
    table = roles.table
    if found := roles.candidates("time", partial(holds_ages, table)):
        choose_only(roles, "time", found)
        if rivals := looks.longer_times(roles, found[0]):
            roles.ask("time", f"{found[0]!r} was taken for the ages, but {rivals[0]!r} holds far longer ones")
        _hold_against_dates(roles, study)
        return
    numeric = [
        name
        for name in roles.unused
        if table.is_numeric(name) and roles.suits("time", name) and name not in roles.named_like("count")
        if not (looks.holds_flags(table, name) or looks.identifies(name))
    ]
    if alike := [name for name in numeric if looks.resembles(name, "time") or stated_unit(table[name])]:
        named = [name for name in alike if looks.resembles(name, "time")]
        choose_only(roles, "time", named or alike, "it is named like an age")
    elif roles.candidates("time"):
        choose_only(roles, "time", roles.candidates("time"))  # reading it will say what is wrong
    elif len(numeric) == 1:
        roles.choose("time", numeric[0], "no other column holds numbers")


def _propose_entry(roles: Roles) -> None:
    """A date of entry counts only beside a date of installation. `entry` may number or name the rows."""
    table = roles.table

    def fits(name: str) -> bool:
        if table.is_dates(name):
            return "installed" in roles.found or bool(roles.candidates("installed", table.is_dates))
        is_other = looks.runs_on(figures(table, name)) or looks.holds_flags(table, name)
        return holds_ages(table, name) and not is_other

    if "entry" not in roles.found:
        choose_only(roles, "entry", roles.candidates("entry", fits))


def _propose_two_ends(roles: Roles) -> None:
    """A column of ends for the failed units, such as `Failure date`, beside one such as `Last seen`."""
    table = roles.table
    found = roles.found
    if {"time", "lower", "upper", "failures", "last_seen", "observed_until"} & set(found):
        return
    if set(_SERVICE) & set(found) or (roles.candidates("installed") and not roles.candidates("time")):
        role = "removed"
        ends = list(filter(table.is_dates, [*found.values(), *roles.unused]))
    else:
        role = "time"
        ends = [name for name in roles.unused if looks.resembles(name, "time") or stated_unit(table[name])]
        ends = [name for name in ends if holds_ages(table, name) and roles.suits("time", name)]
    failed = [name for name in ends if "fail" in name.casefold() and found.get(role, name) == name]
    others = [name for name in ends if name in roles.unused and name not in failed]
    others = [name for name in others if re.search(UNFAILED_END, plain_name(name))] or [
        name for name in others if name in roles.named_like(role)
    ]
    if len(failed) != 1 or len(others) != 1:
        return
    is_pair = False
    with trying(table):
        first, second = (
            table.dates(name, "days", True) if role == "removed" else figures(table, name)
            for name in (*failed, *others)
        )
        is_pair = bool(np.isfinite(second[np.isnan(first)]).any()) and not (second < first).any()
    if is_pair:  # else they are two inspections
        if role not in found:
            roles.choose(role, failed[0], "it holds the ends of the units that failed")
        other = "observed_until" if _GONE.search(others[0].casefold()) else "last_seen"
        roles.choose(other, others[0], f"it holds the ends of the units that have none in {failed[0]!r}")


def _propose_start_and_end(roles: Roles) -> bool:
    """Start and End are dates in service, or Minitab's intervals, which have open ends or frequencies."""
    table = roles.table
    names = [*matching("start", roles.unused), *matching("end", roles.unused)]
    if len(names) != 2:
        return False
    is_dated = table.is_dates(names[0])
    if "failed" in roles.found:
        is_clear = is_dated or read_status(table, roles.found["failed"]).max() > Status.FAILED
    else:
        is_open = any("" in table.labels(name, allow_missing=True)[1] for name in names)
        is_clear = is_dated or is_open or "suspensions" in roles.found or "count" in roles.found
    if not (is_clear or ("failed" not in roles.found and roles.candidates("count"))):
        cause = (
            f"{names[0]!r} and {names[1]!r} could be two inspections, an entry and an age, or meter readings"
        )
        remedy = (
            "Name them in `columns` as `lower` and `upper`, `entry` and `time`, or `installed` and `removed`"
        )
        raise table.error(None, None, cause, remedy)
    for role, name in zip(_SERVICE if is_dated else _INSPECTIONS, names, strict=True):
        roles.choose(role, name, "the table has a start and an end")
    return True


def _hold_against_dates(roles: Roles, study: LifeStudy) -> None:
    """Beside two dates, a column called just `hours` may be a job's. It is the age if it agrees with them."""
    table = roles.table
    name = roles.found["time"]
    first, last = (
        next(filter(table.is_dates, roles.candidates(role) + matching(word, roles.unused)), None)
        for role, word in zip(_SERVICE, ("start", "end"), strict=True)
    )
    if not (first and last):
        return
    unit = roles.clock(study.time_unit)
    own = stated_unit(table[name])
    agrees = False
    with trying(table):
        spans = table.dates(last, unit, allow_missing=True) - table.dates(first, unit, allow_missing=True)
        stated = bounded(table, name, unit)[0]
        day = microseconds(table[name], "days") / microseconds(table[name], unit)
        agrees = not (np.abs(spans - stated) > _AGREEMENT * stated + max(day, 1)).any()
    if agrees:
        return
    cause = f"the ages could be in {name!r}, or run from {first!r} to {last!r}, and the two differ"
    remedy = "Name `columns.time`, or `columns.installed` and `columns.removed`"
    if looks.is_vague_time(name) or (
        own and unit and own.measures != TimeUnit.named(unit).measures == "time"
    ):
        raise table.error(None, None, cause, remedy)
    if unit and not own:
        text = f"{table.path.name}: {cause}. {name!r} was taken to be in {unit}. {remedy}."
        roles.mapping.ask("columns.time", text)
