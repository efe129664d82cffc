"""The columns and words of a fleet's event log."""

import re
from collections import Counter

import numpy as np

from wearline.core.names import matching, plain_name
from wearline.core.notices import listed, warning
from wearline.core.vocabulary import CALLED_OFF, FAILURE, means_failure
from wearline.mapping.fleets.flags import holds_flags
from wearline.mapping.proposal import Mapping
from wearline.mapping.roles import Roles
from wearline.params.base import ColumnNames
from wearline.params.fleets import SideTableKeys
from wearline.records.events import kind_of
from wearline.records.layout import DATE_NAMES, TIME_NAMES, UNIT_NAMES, FleetLayout, holds_times_of_day
from wearline.records.side_tables import loose
from wearline.records.stated import is_text
from wearline.tables import Table
from wearline.tables.table import no_column

_WHEN = ("event_time", "event_date", "failure_time", "failure_date", "when", "start", "start_time")
_SOUNDS_FATAL = re.compile(
    r"fail|breakdown|broke|(unplanned|unscheduled|corrective|emergency)_(repl|remov|overh)"
)
_SOUNDS_NEW = re.compile(r"replac|overhaul|renew|rebuil|swap|exchang")
_PART = re.compile(r"(^|_)(comp|component|part|item|assembly|subsystem|system|position)(_(name|type))?$")
_MOST_KINDS = 12  # a text with more is a remark, and sorts nothing


def side_roles(
    table: Table,
    named: ColumnNames,
    key: str,
    also_used: list[str],
    layout: FleetLayout,
    known: list[str],
    mapping: Mapping,
) -> Roles:
    """With the unit: of all columns, the one that names most of the `known` machines."""
    roles = Roles(table, named.model_copy(update={"ignore": [*named.ignore, *also_used]}), mapping, key)
    if "unit" not in roles.found:
        usual = [
            column for name in (layout.unit or "unit", *UNIT_NAMES) for column in matching(name, roles.unused)
        ]
        machines = {loose(name.rpartition("/")[2]) for name in known}

        def named_machines(column: str) -> int:
            return len(machines.intersection(map(loose, table[column].column.coded[1].to_pylist())))

        # A column of costs or order numbers may hold small whole numbers too, so usual names come first.
        best = max(usual, key=named_machines, default=None)
        if best is None or not named_machines(best):
            best = max([*usual, *roles.unused], key=named_machines)
        roles.choose("unit", best, "it names the units of the readings")
    return roles


def propose_events(
    table: Table, keys: SideTableKeys, layout: FleetLayout, known: list[str], dated: bool, mapping: Mapping
) -> None:
    roles = side_roles(table, keys.event_columns, "event_columns", layout.scope, layout, known, mapping)
    if not roles.found.keys() & {"time", "lifetime"}:
        _when(roles, layout, dated)
    if "time" in roles.found and table.is_dates(roles.found["time"]) and "time_of_day" not in roles.found:
        for column in matching(layout.time_of_day or "time", roles.unused):
            if holds_times_of_day(table, column):
                roles.choose("time_of_day", column, "it holds times of day")
    roles.find("restart")
    words: dict[str, str] = dict(keys.event_words)
    if "event" not in roles.found:
        words |= _what(roles, words)
    roles.find("reason", lambda column: table[column].matches(f"(?i:{FAILURE})").any())
    for column in roles.unused:
        is_status = plain_name(column).endswith(("status", "state")) and "status" not in roles.found
        if is_status and table[column].matches(f"(?i:{CALLED_OFF})").any():
            roles.choose("status", column, "it says that some work was called off")
    roles.unused = [column for column in roles.unused if not matching(column, list(keys.event_where))]
    if "event" in roles.found:
        _unknown_words(roles, words)
    _ask_about_parts(roles, words)
    roles.ignore_rest(f"They are in {table.path.name}.")


def _when(roles: Roles, layout: FleetLayout, dated: bool) -> None:
    """The column that counts as the readings do, else one of dates if the readings have those too."""
    table = roles.table
    names = filter(None, (layout.time, layout.date, *_WHEN, *DATE_NAMES, *TIME_NAMES))
    found = list(dict.fromkeys(column for name in names for column in matching(name, roles.unused)))
    unnamed = [column for column in roles.unused if column not in found and table.is_dates(column)]
    unnamed = [column for column in unnamed if column not in roles.named_like("restart")] or unnamed
    if len(unnamed) > 1 and (dated or layout.date) and not any(map(table.is_dates, found)):
        cause = f"any of {listed(unnamed)} could say when each event happened"
        raise table.error(None, None, cause, "Name the right one in `event_columns.time`")
    dates = list(filter(table.is_dates, found + unnamed))
    counts = [column for column in found if column not in dates]
    if found + unnamed:
        fitting = dates if dated or layout.date else counts
        roles.choose("time", (fitting or found + unnamed)[0], "it counts time as the readings do")
    elif not roles.find("lifetime"):
        raise no_column(table, "no column says when each event happened", "Name it in `event_columns.time`")


def _what(roles: Roles, words: dict[str, str]) -> dict[str, str]:
    """Find the column of events, by its words before its name. Returns any further words that it needs."""
    table = roles.table
    others = [column for column in roles.unused if column not in roles.named_like("reason")] or roles.unused

    def known_rows(column: str) -> int:
        codes, texts = table.labels(column, True)
        return int(np.array([bool(text and kind_of(text, words)) for text in texts])[codes].sum())

    named = roles.named_like("event")
    texts = [column for column in others if is_text(table, column)]
    if telling := [
        column for column in [*named, *sorted(texts, key=known_rows, reverse=True)] if known_rows(column)
    ]:
        roles.choose("event", telling[0], "it holds words for events")
        return {}
    for column in others:  # such as `Breakdown`, with an X for each
        if means_failure(plain_name(column)) and holds_flags(table, column, False):
            roles.choose("event", column, "it marks the failures")
            marks = dict(zip(table.texts(column, True), table.failures(column, True).tolist(), strict=True))
            found = {text: "failure" if failed else "ignore" for text, failed in marks.items() if text}
            roles.mapping.choose("event_words", found, "the column is a flag")
            return found
    if named or len(roles.unused) == 1:
        roles.choose("event", (named or roles.unused)[0], "it is the likeliest column to say what happened")
    elif "fail" not in plain_name(roles.found.get("time") or roles.found["lifetime"]):
        remedy = "Name it in `event_columns.event`, and explain its words in `event_words`"
        raise no_column(table, "no column says what happened", remedy)
    elif sorting := [
        column
        for column in texts
        if 1 < len(table.labels(column, True)[1]) <= min(_MOST_KINDS, len(table) / 2)
    ]:
        roles.mapping.ask(
            "event_columns.event",
            f"{table.path.name}: every row was taken for a failure, but {listed(sorting)} may tell other "
            "work "
            "apart. If so, name it in `event_columns.event` and explain its words in `event_words`. If not, "
            "list it in `event_columns.ignore`.",
        )
    return {}


def _unknown_words(roles: Roles, words: dict[str, str]) -> None:
    table = roles.table
    column = roles.found["event"]
    codes, texts = table.labels(column, allow_missing=True)
    rows = np.bincount(codes).tolist()
    unknown = Counter(
        {text: count for text, count in zip(texts, rows, strict=True) if not kind_of(text, words)}
    )
    for text in unknown:
        if _SOUNDS_FATAL.search(plain_name(text)):
            remedy = f"Say so in `event_words`, such as {{{text!r}: failure}} or {{{text!r}: ignore}}"
            table.refuse(
                codes == texts.index(text), column, "it is not clear whether this event ends a life", remedy
            )
    if not unknown:
        return
    roles.mapping.choose(
        "event_words", dict.fromkeys(unknown, "ignore"), "they are no words for the end of a life"
    )
    said = f"{table.path.name}: {unknown.total():,} events were not used: {listed(unknown)}."
    roles.mapping.notices.append(
        warning("unused_events", f"{said} If one of them ends a life, say so in `event_words`.")
    )
    if renewing := [text for text in unknown if _SOUNDS_NEW.search(plain_name(text))]:
        roles.mapping.ask(
            "event_words",
            f"{table.path.name}: {listed(renewing)} may renew a unit, but ended no life. Say in "
            "`event_words` whether each is a `replacement` or to `ignore`.",
        )


def _ask_about_parts(roles: Roles, words: dict[str, str]) -> None:
    """A new air filter renews no pump."""
    table = roles.table
    events = table.texts(roles.found["event"], True) if "event" in roles.found else ["failure"] * len(table)
    ending = [kind_of(text, words) in ("failure", "replacement") for text in events]
    for column in (column for column in roles.unused if _PART.search(plain_name(column))):
        parts = sorted({part for part, ends in zip(table.texts(column, True), ending, strict=True) if ends})
        if len(parts) > 1:
            roles.mapping.ask(
                "event_where",
                f"{table.path.name}: work on any of {listed(parts)} was taken to renew the whole unit. Keep "
                "the "
                f"part that the sensors watch with `event_where: {{{column}: [NAME]}}`, or list {column!r} "
                "in `event_columns.ignore`.",
            )
