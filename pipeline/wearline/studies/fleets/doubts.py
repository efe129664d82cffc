"""Refuse training data whose tables do not fit together, or that would teach the model something false."""

import re
from pathlib import Path

import numpy as np

from wearline.core.errors import InputError
from wearline.core.names import words
from wearline.core.notices import Notice, listed, warning
from wearline.core.vocabulary import SURVIVAL
from wearline.health.screening import gives_life
from wearline.partitions.store import Catalogue
from wearline.records.attributes import Attributes
from wearline.records.gather import own_parts
from wearline.records.layout import FleetLayout
from wearline.records.lives import STOOD_FAILED, Rules
from wearline.records.pieces import Piece
from wearline.records.tally import Tally

_IN_SERVICE = re.compile(f"(^|_)({SURVIVAL}|current|live|survivors|suspensions?|test)(_|$)")


def require_listed(path: Path, named: list[str], machines: list[str]) -> None:
    """Refuse a table that is about none of the machines."""
    if named and set(named).isdisjoint(machines):
        cause = f"it is about {listed(named)}, but the readings are of {listed(machines)}"
        raise InputError(cause, "Name the units alike, in a column `unit`", file=path)


def note_strays(rules: Rules, machines: set[str]) -> list[Notice]:
    """Name the events and attributes of machines that have no readings."""
    log = rules.log
    attributes = rules.attributes
    named = {"events": log.events if log else (), "attributes": attributes.machines if attributes else ()}
    strays = {what: [name for name in names if name not in machines] for what, names in named.items()}
    return [
        warning("stray_units", f"The {what} of {listed(own)} were not used, as they have no readings.")
        for what, own in strays.items()
        if own
    ]


def require_known_ends(pieces: list[Piece], rules: Rules) -> None:
    """Refuse units of which nothing says how they ended, and those that seem to be in service."""
    unflagged = own_parts(pieces, [piece.survey.failures is None for piece in pieces])
    if rules.tells_failures or not unflagged:
        return
    if rules.without_flag is None:
        cause = f"no flag is in {listed(unflagged)}, whose units may be running"
        remedy = "Add one and name it in `columns.failed`, or set `without_flag` to failed or running"
        raise InputError(cause, f"{remedy}. Units in service can also be kept apart, in `current`")
    named = [
        piece.survey.failures is None and bool(_IN_SERVICE.search("_".join(words(piece.part.name))))
        for piece in pieces
    ]
    if rules.without_flag == "failed" and not all(named) and (running := own_parts(pieces, named)):
        cause = f"{listed(running)} may hold units in service, which would be trained on as failures"
        raise InputError(cause, "Say which file is which in `train` and `current`, or add a column `failed`")


def refuse_reversed_flag(tallies: list[Tally], train: Catalogue, layout: FleetLayout) -> None:
    if layout.failed and sum(tally.counts[STOOD_FAILED] for tally in tallies) > train.counts.sum():
        cause = "most readings are flagged as taken while the unit stood failed"
        remedy = "Flag only each failure's row. If 1 means running, set `read.true_means`"
        raise InputError(cause, remedy, column=layout.failed)


def refuse_answers(attributes: Attributes, layout: FleetLayout, train: Catalogue) -> None:
    """Refuse an attribute that is each failed unit's life under another name."""
    for name in layout.attributes:
        values = np.array([attributes.numbers[name].get(unit, np.nan) for unit in train.units])
        known = np.isfinite(values) & train.failed
        if known.sum() > 3 and np.ptp(values[known]) and gives_life(values[known], train.ages[known]):
            cause = "the column gives away each unit's life"
            remedy = "List it in `attribute_columns.ignore`, or name it in `attribute_columns.time`"
            raise InputError(cause, remedy, column=name)
