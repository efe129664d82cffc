"""Which column names the units. Where names repeat, the rows are one unit's events or separate lives."""

import numpy as np

from wearline.core.arrays import Ints
from wearline.core.identifiers import Likeness, likeness
from wearline.core.names import plain_name
from wearline.life.data import LifeData
from wearline.mapping.life import looks
from wearline.mapping.roles import Roles
from wearline.mapping.unit_column import lookalikes
from wearline.params.life import LifeStudy
from wearline.records.life.ages import read_rows
from wearline.records.life.repeats import unit_codes

_SERIALS = ("serial", "serial_number", "serial_no", "sn", "s_n", "id", "unit_id", "asset_id")
_LEAST_RISES = 4  # fewer repeated names may well have rising ages by chance
_REMEDY = (
    "Name it in `columns.unit` if the ages count from new, so that each unit's first failure is used; list "
    "it in `columns.ignore` if each row is a life of its own"
)


def propose_unit(roles: Roles, study: LifeStudy) -> None:
    """`study` has the other keys that were proposed."""
    table = roles.table
    if "unit" in roles.found:
        return
    named = list(dict.fromkeys([*roles.candidates("unit"), *lookalikes(roles)]))
    distinct = [name for name in named if len(looks.spellings(table, name)) == len(table)]
    for column in (name for name in named if name not in distinct):
        if _holds_histories(roles, study, column, _is_serial(column, distinct)):
            roles.choose("unit", column, "its repeated names are those of one unit's events")
            return
    serials = [name for name in distinct if likeness(name) >= Likeness.THING]
    if serials and not {"count", "suspensions"} & set(roles.found):
        roles.choose("unit", serials[0], "it names each row's unit")


def _is_serial(column: str, distinct: list[str]) -> bool:
    """Beside a `Seal ID` that never repeats, `Pump ID` only says where each seal ran."""
    is_place = Likeness.IDENTIFIER in map(likeness, distinct)
    is_tested_once = plain_name(column).startswith(("sample", "specimen", "coupon"))
    is_identifier = likeness(column) == Likeness.IDENTIFIER and not (is_place or is_tested_once)
    return is_identifier or plain_name(column) in _SERIALS


def _holds_histories(roles: Roles, study: LifeStudy, column: str, is_serial: bool) -> bool:
    """A history's ages rise, and it ends with its one survival. `machine` may as well name a make."""
    table = roles.table
    rows = read_rows(roles, study, roles.clock(study.time_unit))
    units = unit_codes(roles, column)[1][rows.places]
    repeats = len(units) - len(np.unique(units))
    if not repeats or rows.lives.counts.max() > 1:
        return is_serial and not repeats and rows.lives.entry is not None  # the steps of one test
    rises, ends_once, is_closed = _as_histories(rows.lives, units)
    is_closed = is_closed and len(looks.spellings(table, column)) > 1  # one name is a kind of part
    cause = "names repeat in this column, so its rows may be repeated events of one unit"
    if (is_serial or is_closed) and not rises:
        raise table.error(None, column, cause, _REMEDY)
    is_sure = is_closed or (is_serial and plain_name(column) != "id" and ends_once)
    is_possible = (
        ends_once and rises and repeats >= _LEAST_RISES and (np.diff(rows.lives.last_seen) < 0).any()
    )
    if not is_sure and rows.lives.entry is None and (is_serial or is_possible):
        taken = "one unit's events" if is_serial else "separate lives"
        text = f"names repeat in {column!r}, whose rows were taken for {taken}"
        roles.mapping.ask("columns.unit", f"{table.path.name}: {text}. {_REMEDY}.")
    return is_serial or is_closed


def _as_histories(lives: LifeData, units: Ints) -> tuple[bool, bool, bool]:
    """Whether each unit's ages rise, whether only its last row is a survival, and whether that always is."""
    order = np.argsort(units, kind="stable")
    running = lives.running[order]
    goes_on = np.diff(units[order]) == 0
    rises = (np.diff(lives.last_seen[order]) >= 0)[goes_on].all()
    ends_once = not running[:-1][goes_on].any()
    is_last = goes_on & ~np.r_[goes_on[1:], False]
    return bool(rises), ends_once, ends_once and bool(running[1:][is_last].all())
