"""The columns of the table that has a row for each machine."""

import re
from collections import Counter

import numpy as np

from wearline.core.names import matching, plain_name
from wearline.core.notices import note
from wearline.mapping.fleets.events import side_roles
from wearline.mapping.fleets.flags import STATE, fate_question, holds_flags, holds_modes, speaks_of_failure
from wearline.mapping.fleets.sensors import NAME_IT, gives_away, sorts
from wearline.mapping.proposal import Mapping
from wearline.mapping.roles import Roles
from wearline.params.fleets import FleetStudy, SideTableKeys
from wearline.records.attributes import Attributes
from wearline.records.layout import FleetLayout
from wearline.tables import Table
from wearline.tables.numeric_dates import SERIAL, date_form
from wearline.tables.quantities import readings, unfilled

_LABEL = re.compile(r"(^|_)(id|no|nr|number|serial|sn|name)$")
_KEY = "attribute_columns"
_SAME_END = 0.1  # of a life, within which an age at failure follows the last reading
_INSTALLED = ("install", "commission", "in_service", "start", "since")  # the surest first
_RUNNING = re.compile(r"(is_|still_)?(running|in_service|alive|survived)")
_OF_FAILURE = re.compile(r"(failure|fail|breakdown)_(date|time|mode|cause)|failed_(at|on)|date_(of_)?fail\w+")


def propose_attributes(
    table: Table, keys: SideTableKeys, layout: FleetLayout, known: list[str], told: bool, mapping: Mapping
) -> None:
    """The unit, its fate and its install date. `told` is whether anything else says which units failed."""
    roles = side_roles(
        table, keys.attribute_columns, _KEY, [*layout.scope, *layout.left_out], layout, known, mapping
    )
    if not roles.found.keys() & {"failed", "failure_record"}:
        if flag := _flag_column(roles, layout, told):
            roles.choose("failed", flag, "it holds failure flags")
        elif not told and (record := _record_of_failure(table, roles.unused)):
            roles.choose("failure_record", record, "only some units have one")
        elif not told:
            for column in (column for column in roles.unused if _is_binary(table, column)):
                if len(table.labels(column, True)[1]) == 2:
                    mapping.ask("without_flag", fate_question(table.path.name, column, _KEY))
    dates = [column for column in roles.unused if table.is_dates(column) or _holds_serials(table, column)]
    starts = [column for word in _INSTALLED for column in dates if word in plain_name(column)]
    if starts and "installed" not in roles.found:
        roles.choose("installed", starts[0], "it is named like the date of a start")
    for column in (column for column in dates if column in roles.unused):
        _leave_out(mapping, column, "holds dates")


def propose_end(attributes: Attributes, last: dict[str, float], mapping: Mapping) -> None:
    """The column, if any, that gives each failed unit an age at or just after its `last` reading."""
    failed = [unit for unit, on in attributes.failed.items() if on and unit in last]
    ages = np.array([last[unit] for unit in failed])
    for name, values in attributes.numbers.items() if len(failed) > 2 and not attributes.failed_at else ():
        later = np.array([values.get(unit, np.nan) for unit in failed]) - ages
        if np.all(later >= -1e-9 * ages) and np.median(later / ages) <= _SAME_END:
            mapping.choose(f"{_KEY}.time", name, "its ages come at or just after the last readings")
            del attributes.numbers[name]
            return


def choose_settings(
    attributes: Attributes, layout: FleetLayout, study: FleetStudy, mapping: Mapping
) -> list[str]:
    """The further attributes that are settings. The others are left out."""
    chosen = []
    for name, values in (attributes.numbers | attributes.texts).items():
        counts = Counter(map(str, values.values()))
        if matching(name, study.columns.settings or []):
            continue
        if name in (*layout.settings, *layout.sensors, *layout.texts):
            _leave_out(mapping, name, "is also a column of the readings")
        elif len(counts) < 2:
            _leave_out(mapping, name, "does not differ between the training units")
        elif gives_away(name):
            _leave_out(mapping, name, "may be known only with hindsight", NAME_IT)
        elif sorts(counts) or (name in attributes.numbers and not _LABEL.search(plain_name(name))):
            chosen.append(name)
        else:
            _leave_out(mapping, name, "does not sort the units into kinds", NAME_IT)
    return chosen


def _leave_out(mapping: Mapping, name: str, reason: str, remedy: str = "") -> None:
    mapping.choose(f"{_KEY}.ignore", [name], f"it {reason}")
    mapping.notices.append(
        note("unused_columns", f"Attribute {name!r} {reason}, so it was left out.{remedy}")
    )


def _flag_column(roles: Roles, layout: FleetLayout, told: bool) -> str | None:
    """A `status` is a flag only if it holds words, since its 1 may as well mean in use."""
    table = roles.table
    columns = roles.unused
    named = [*matching(layout.failed or "", columns), *roles.named_like("failed")]
    if not told:
        named += [
            column
            for column in columns
            if _RUNNING.fullmatch(plain_name(column)) and _is_binary(table, column)
        ]
    vague = [c for name in ("status", "state") for c in matching(name, columns) if not table.is_numeric(c)]
    vague = [column for column in vague if not (told and holds_modes(table, column))]
    telling = [c for c in columns if STATE.fullmatch(plain_name(c)) and speaks_of_failure(table, c)]
    for column in named + vague + telling:
        is_sure = column in named + vague and plain_name(column) not in ("state", "event")  # any text
        if holds_flags(table, column, is_sure or (column in telling and not told), _KEY):
            return column
    return None


def _is_binary(table: Table, column: str) -> bool:
    return all(
        re.fullmatch(r"|[01yn]|yes|no|true|false", text.lower()) for text in table.labels(column, True)[1]
    )


def _record_of_failure(table: Table, columns: list[str]) -> str | None:
    """A column such as `failure_date`, if only some units have one."""
    named = (column for column in columns if _OF_FAILURE.fullmatch(plain_name(column)))
    return next((column for column in named if 0 < unfilled(table, column).mean() < 1), None)


def _holds_serials(table: Table, column: str) -> bool:
    """Whether a column called just `installed` holds a spreadsheet's serial dates."""
    is_named = plain_name(column) in ("installed", "commissioned", "in_service")
    return is_named and table.is_numeric(column) and date_form(readings(table, column), "date") == SERIAL
