"""Complete a fleet's layout with what only all the training rows can tell: its tags and its categories."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from wearline.core.errors import InputError
from wearline.core.names import matching, natural_order, plain_name
from wearline.core.notices import Notice, listed
from wearline.params.fleets import FleetStudy
from wearline.records.attributes import Attributes
from wearline.records.gather import levels_of, machines_in
from wearline.records.layout import FleetLayout
from wearline.records.pieces import Piece
from wearline.records.reading import absent_everywhere
from wearline.records.settings import setting_names
from wearline.studies.fleets.columns import MOST_LEVELS, gives_away, role_by_name, unused_note
from wearline.tables import Table
from wearline.tables.table import no_column

_MOST_COLUMNS = 500
_MOST_NAMED_LEVELS = 24  # as many as a setting can have regimes
_MODE = re.compile(r"(^|_)(mode|regime|setting|recipe|duty|load)s?($|_)")  # may change within a unit
_LABEL = re.compile(r"(^|_)(id|no|nr|number|serial|sn|name)$")
_NAME_IT = " To use it, list it in `columns.settings`."


def settle(
    layout: FleetLayout, pieces: list[Piece], attributes: Attributes | None, first: Table, study: FleetStudy
) -> tuple[FleetLayout, list[Notice]]:
    """The final layout, and a sentence for each column or tag that it leaves out."""
    notices: list[Notice] = []
    machines = machines_in(pieces)
    missing = set(absent_everywhere(pieces))
    if layout.tag:
        layout = _with_tags(layout, levels_of(pieces, layout.tag), missing, study, notices)
    layout = _with_categories(layout, pieces, machines, study, notices)
    if attributes:
        layout = _with_attributes(layout, attributes.of(machines), missing, study, notices)
    for name in layout.numbers:
        if name in missing and name not in layout.tags:
            key = "columns.settings" if name in layout.settings else "failure"
            if name in layout.sensors:
                key = "index.column" if name == study.index.own_column else "columns.sensors"
            tags = f", nor such a tag among {listed(layout.tags, 12, str)}" if layout.tag else ""
            raise no_column(first, f"there is no column {name!r}{tags}", f"Correct `{key}`")
    if layout.failed and all(piece.survey.failures is None for piece in pieces):
        first.require("failed", layout.failed, ())
    if len(pieces) == 1 and not (layout.tag or attributes or not first.has_header):
        for name in study.columns.ignore:
            first.require("ignore", name, ())
    if not layout.sensors:
        raise first.error(None, None, "no column holds sensor readings", "Name them in `columns.sensors`")
    if (width := len(setting_names(layout) + layout.sensors)) > _MOST_COLUMNS:
        cause = f"there are {width:,} sensors and settings, and the limit is {_MOST_COLUMNS}"
        raise first.error(None, None, cause, "Choose among them with `columns.sensors`")
    return layout, notices


def _with_tags(
    layout: FleetLayout, found: list[str], missing: set[str], study: FleetStudy, notices: list[Notice]
) -> FleetLayout:
    named = {name: tags[0] for name in layout.numbers if name in missing and (tags := matching(name, found))}
    if layout.threshold and (watched := named.get(layout.threshold.sensor)):
        del named[layout.threshold.sensor]
        name = next(
            (name for name in (*layout.settings, *layout.sensors) if watched in matching(name, found)), None
        )
        layout = replace(layout, threshold=replace(layout.threshold, sensor=name or watched))
        named |= {name: watched} if name else {}
    roles = {"settings": list(layout.settings), "sensors": list(layout.sensors)}
    tags = list(named)
    left_out = []
    for tag in (tag for tag in found if tag not in named.values()):
        role, reason = role_by_name(tag, study)
        if role:
            roles[role].append(tag)
        if role or (layout.threshold and tag == layout.threshold.sensor):
            tags.append(tag)
        elif reason == "looks like a flag" and not (layout.failed or study.events or study.failure):
            cause = f"the tag {tag!r} looks like a failure flag; without it every unit counts as failed"
            remedy = f"Set `failure: {{sensor: {tag}, above: 1}}`, or list it in `columns.ignore`"
            raise InputError(cause, remedy)
        else:
            left_out.append(tag)
            notices.append(unused_note(tag, reason, "Tag"))
    return replace(
        layout,
        settings=roles["settings"],
        sensors=roles["sensors"],
        tags=tags,
        left_out=layout.left_out + left_out,
    )


def _with_categories(
    layout: FleetLayout, pieces: list[Piece], machines: list[str], study: FleetStudy, notices: list[Notice]
) -> FleetLayout:
    categories = {}
    for name in layout.texts:
        kinds = set[tuple[str, str]]().union(*(piece.survey.kinds.get(name, ()) for piece in pieces))
        counts = Counter(level for _, level in kinds)
        blank = len(machines) - len({unit for unit, _ in kinds})
        is_steady = len(kinds) == len(machines) and not blank
        if _is_named(name, study) or (is_steady and _sorts(counts)):
            categories[name] = _levels(name, counts + Counter({"": blank}))
        elif _MODE.search(plain_name(name)) and not (is_steady or blank) and len(counts) <= MOST_LEVELS:
            categories[name] = _levels(name, counts)
        elif len(counts) < 2:
            notices.append(unused_note(name, "holds no sensor readings"))
        else:
            notices.append(
                unused_note(name, "is text that does not sort the units into kinds", remedy=_NAME_IT)
            )
    left_out = layout.left_out + [name for name in layout.texts if name not in categories]
    return replace(layout, texts=list(categories), categories=categories, left_out=left_out)


def _with_attributes(
    layout: FleetLayout, attributes: Attributes, missing: set[str], study: FleetStudy, notices: list[Notice]
) -> FleetLayout:
    columns = attributes.numbers | attributes.texts
    machines = len(attributes.machines)
    settings = [name for name in layout.settings if not (name in missing and matching(name, list(columns)))]
    numbers = {}
    categories = dict(layout.categories)
    for name, values in columns.items():
        plain = plain_name(name)
        counts = Counter(map(str, values.values()))
        is_label = _LABEL.search(plain) and not _sorts(counts)
        if name in (*settings, *layout.sensors, *layout.texts):
            notices.append(unused_note(name, "is also a column of the readings", "Attribute"))
        elif len(counts) < 2:
            notices.append(unused_note(name, "does not differ between the training units", "Attribute"))
        elif gives_away(name) and not _is_named(name, study):
            notices.append(
                unused_note(name, "may be known only with hindsight", "Attribute", remedy=_NAME_IT)
            )
        elif name in attributes.numbers and (_is_named(name, study) or not is_label):
            numbers[name] = float(np.quantile(list(attributes.numbers[name].values()), 0.5, method="lower"))
        elif _is_named(name, study) or _sorts(counts):
            categories[name] = _levels(name, counts + Counter({"": machines - len(values)}))
        else:
            notices.append(
                unused_note(name, "does not sort the units into kinds", "Attribute", remedy=_NAME_IT)
            )
    return replace(layout, settings=settings, attributes=numbers, categories=categories)


def _is_named(name: str, study: FleetStudy) -> bool:
    return any(matching(setting, [name]) for setting in study.columns.settings or ())


def _sorts(counts: Counter[str]) -> bool:
    """Whether a text has a few levels, each of two units on average."""
    return 1 < len(counts) <= min(MOST_LEVELS, counts.total() / 2)


def _levels(name: str, counts: Counter[str]) -> list[str]:
    """The commonest first."""
    if len(counts) > _MOST_NAMED_LEVELS:
        cause = (
            f"the setting {name!r} has {len(counts):,} different texts, and the limit is {_MOST_NAMED_LEVELS}"
        )
        raise InputError(cause, "Group them, or take it out of `columns.settings`")
    return sorted(counts, key=lambda level: (-counts[level], natural_order(level)))
