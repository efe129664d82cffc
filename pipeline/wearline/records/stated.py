"""The layout that params state. The data add only where each named thing is, and a category's levels."""

from collections import Counter
from dataclasses import replace

import numpy as np

from wearline.core.errors import InputError
from wearline.core.names import matching, natural_order
from wearline.core.notices import listed
from wearline.params.fleets import FleetColumns, FleetStudy
from wearline.records.attributes import Attributes
from wearline.records.gather import levels_of, machines_in
from wearline.records.layout import NASA_COLUMNS, FleetLayout, is_nasa, locate
from wearline.records.pieces import Piece, is_blank
from wearline.records.reading import absent_everywhere
from wearline.records.settings import setting_names
from wearline.records.threshold import Threshold
from wearline.tables import Table
from wearline.tables.measures import measure_of
from wearline.tables.named import NamedColumns
from wearline.tables.table import no_column

_MOST_COLUMNS = 500
_MOST_NAMED_LEVELS = 24  # as many as a setting can have regimes


def has_nasa_names(table: Table, study: FleetStudy) -> bool:
    """Whether the headerless table's columns go by the names of NASA's layout, and not by their numbers."""
    named = study.columns
    are_numbers = named.unit and named.time and (named.unit, named.time) != tuple(NASA_COLUMNS[:2])
    return is_nasa(table) and not (are_numbers or study.time_step)


def named_in(table: Table, named: FleetColumns) -> FleetColumns:
    """The roles that the first table must have. A flag or a date may be in a later part, or another table."""
    elsewhere = [
        role for role in ("failed", "date") if not matching(getattr(named, role) or "", table.columns)
    ]
    return named.model_copy(update=dict.fromkeys(elsewhere))


def stated_layout(table: Table, study: FleetStudy, pinned: bool = False) -> FleetLayout:
    """As the first table spells it. A name that it lacks may be a tag, an attribute or in a later part."""
    named = study.columns
    index = study.index.own_column
    sensors = [index if index and matching(index, [name]) else name for name in named.sensors or ()]
    sensors = list(dict.fromkeys([*sensors, *filter(None, [index])]))

    def spelt(name: str) -> str:  # the user's own index keeps the name that `index.column` gives it
        return name if name == index else next(iter(matching(name, table.columns)), name)

    settings = list(map(spelt, named.settings or ()))
    if has_nasa_names(table, study):
        layout = _as_nasa(table, study, settings, sensors)
    else:
        columns = NamedColumns(table, named_in(table, named))
        found = columns.found
        texts = [name for name in settings if matching(name, named.categories) or is_text(table, name)]
        layout = FleetLayout(
            found.get("unit"),
            found.get("time"),
            found.get("failed", named.failed),
            [name for name in settings if name not in texts],
            list(map(spelt, sensors)),
            study.time_unit if named.time_of_day else columns.clock(study.time_unit),
            study.time_step,
            found.get("time_of_day"),
            found.get("date", named.date),
            list(named.scope),
            found.get("tag"),
            found.get("value"),
            texts=texts,
            left_out=list(dict.fromkeys([*columns.ignored, *named.ignore, *_unit_columns(columns)])),
        )
    if failure := study.failure:
        sensor = next(iter(matching(failure.sensor, [*layout.numbers, *table.columns])), failure.sensor)
        limit = failure.below if failure.above is None else failure.above
        layout = replace(layout, threshold=Threshold(sensor, float(limit or 0), failure.above is not None))
    return with_measures(replace(layout, pattern=study.pattern, pinned=pinned), table)


def _unit_columns(columns: NamedColumns) -> list[str]:
    """Those that only give the unit of a time."""
    return [column for role, column in columns.found.items() if role.startswith("unit of ")]


def _as_nasa(table: Table, study: FleetStudy, settings: list[str], sensors: list[str]) -> FleetLayout:
    named = study.columns
    for name in filter(None, (named.failed, *settings, *sensors, *named.ignore)):
        if name not in (*NASA_COLUMNS, *table.columns):
            remedy = "Its columns are called unit, cycle, setting_1 to setting_3 and sensor_1 to sensor_21"
            raise table.error(None, None, f"the file has NASA's layout, which has no column {name!r}", remedy)
    used = {locate(table, "sensors", name) for name in (*NASA_COLUMNS[:2], *settings, *sensors)}
    spare = [column for column in table.columns if column not in used]
    return FleetLayout("unit", "cycle", None, settings, sensors, study.time_unit or "cycles", left_out=spare)


def is_text(table: Table, column: str) -> bool:
    return column in table.columns and not (table.is_numeric(column) or is_blank(table, column))


def with_measures(layout: FleetLayout, table: Table) -> FleetLayout:
    """With the units that this table's headings state, for the readings that have none yet."""
    columns = {name: found[0] for name in layout.numbers if (found := matching(name, table.columns))}
    measures = {name: unit for name, column in columns.items() if (unit := measure_of(table, column))}
    return replace(layout, measures=measures | layout.measures)


def settle(
    layout: FleetLayout, pieces: list[Piece], attributes: Attributes | None, first: Table, study: FleetStudy
) -> FleetLayout:
    """With what only all the training rows can tell. Refuses a name that is nowhere."""
    missing = absent_everywhere(pieces, layout)
    layout = with_tags(layout, pieces)
    texts = [name for name in layout.texts if name not in missing]
    layout = replace(layout, texts=texts, categories={name: [] for name in texts})
    if attributes:
        layout = _with_attributes(layout, attributes.of(machines_in(pieces)), missing, study)
    layout = with_levels(layout, pieces, attributes)
    for name in (name for name in layout.numbers if name in missing and name not in layout.tags):
        key = "columns.settings" if name in layout.settings else "failure"
        if name in layout.sensors:
            key = "index.column" if name == study.index.own_column else "columns.sensors"
        tags = f", nor such a tag among {listed(layout.tags, 12, str)}" if layout.tag else ""
        raise no_column(first, f"there is no column {name!r}{tags}", f"Correct `{key}`")
    if not layout.sensors:
        raise first.error(None, None, "no column holds sensor readings", "Name them in `columns.sensors`")
    if (width := len(setting_names(layout) + layout.sensors)) > _MOST_COLUMNS:
        cause = f"there are {width:,} sensors and settings, and the limit is {_MOST_COLUMNS}"
        raise first.error(None, None, cause, "Choose among them with `columns.sensors`")
    return layout


def kinds_in(pieces: list[Piece], name: str) -> set[tuple[str, str]]:
    """Each machine with each text that it shows in the column."""
    return {pair for piece in pieces for pair in piece.survey.kinds.get(name, ())}


def level_counts(pieces: list[Piece], name: str, machines: int) -> Counter[str]:
    """How many machines show each text of the column, and under "" how many show none."""
    kinds = kinds_in(pieces, name)
    return Counter(level for _, level in kinds) + Counter({"": machines - len({unit for unit, _ in kinds})})


def with_tags(layout: FleetLayout, pieces: list[Piece]) -> FleetLayout:
    """Knowing which of its settings and sensors are tags of long rows."""
    if layout.tag is None:
        return layout
    found = levels_of(pieces, layout.tag)
    missing = absent_everywhere(pieces, layout)
    tags = {name: alike[0] for name in layout.numbers if name in missing and (alike := matching(name, found))}
    if layout.threshold and layout.threshold.sensor in tags:  # under the name that it has as a sensor
        watched = tags.pop(layout.threshold.sensor)
        name = next(
            (name for name in (*layout.settings, *layout.sensors) if watched in matching(name, found)),
            watched,
        )
        layout = replace(layout, threshold=replace(layout.threshold, sensor=name))
        tags[name] = watched
    return replace(layout, tags=list(tags))


def _with_attributes(
    layout: FleetLayout, attributes: Attributes, missing: list[str], study: FleetStudy
) -> FleetLayout:
    columns = attributes.numbers | attributes.texts
    named = {name: found[0] for name in missing if (found := matching(name, list(columns)))}
    if layout.pinned and (unlisted := [name for name in columns if name not in named.values()]):
        cause = f"params do not list the attributes {listed(unlisted)}, and the study has `guess: false`"
        remedy = "List each in `columns.settings`, or in `attribute_columns.ignore`"
        raise InputError(cause, remedy, file=study.attributes)
    used = [name for name in columns if name in named.values()]
    numbers = dict.fromkeys((name for name in used if attributes.numbers.get(name)), 0.0)
    categories: dict[str, list[str]] = layout.categories | {name: [] for name in used if name not in numbers}
    settings = [name for name in layout.settings if name not in named]
    return replace(layout, settings=settings, attributes=numbers, categories=categories)


def with_levels(layout: FleetLayout, pieces: list[Piece], attributes: Attributes | None) -> FleetLayout:
    """With each category's levels and each numeric attribute's median, among the machines of these pieces."""
    machines = machines_in(pieces)
    own = attributes.of(machines) if attributes else Attributes(machines, {}, {}, {}, {})
    categories: dict[str, list[str]] = {}
    for name in layout.categories:
        if name in layout.texts:
            categories[name] = _levels(name, level_counts(pieces, name, len(machines)))
        else:
            texts = own.texts.get(name, {})
            categories[name] = _levels(name, Counter(texts.get(machine, "") for machine in machines))
    medians = {
        name: float(np.quantile(list(own.numbers[name].values()) or [0], 0.5, method="lower"))
        for name in layout.attributes
    }
    return replace(layout, categories=categories, attributes=medians)


def _levels(name: str, counts: Counter[str]) -> list[str]:
    """The commonest first."""
    if len(counts) > _MOST_NAMED_LEVELS:
        cause = (
            f"the setting {name!r} has {len(counts):,} different texts, and the limit is {_MOST_NAMED_LEVELS}"
        )
        raise InputError(cause, "Group them, or take it out of `columns.settings`")
    return sorted(counts, key=lambda level: (-counts[level], natural_order(level)))
