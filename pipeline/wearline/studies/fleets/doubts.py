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
from wearline.records.gather import machines_in
from wearline.records.layout import FleetLayout
from wearline.records.lives import STOOD_FAILED, Rules
from wearline.records.pieces import Piece
from wearline.records.tally import Tally
from wearline.studies.fleets.stored_settings import Description

_IN_SERVICE = re.compile(f"(^|_)({SURVIVAL}|current|live|survivors|suspensions?|test)(_|$)")


def require_listed(path: Path, named: list[str], machines: list[str]) -> None:
    """Refuse a table that is about none of the machines."""
    if named and set(named).isdisjoint(machines):
        cause = f"it is about {listed(named)}, but the readings are of {listed(machines)}"
        raise InputError(cause, "Name the units alike, in a column `unit`", file=path)


def note_strays(description: Description, machines: set[str]) -> list[Notice]:
    """Name the events and attributes of machines that have no readings."""
    log = description.log
    attributes = description.attributes
    named = {"events": log.events if log else (), "attributes": attributes.machines if attributes else ()}
    strays = {what: [name for name in names if name not in machines] for what, names in named.items()}
    return [
        warning("stray_units", f"The {what} of {listed(own)} were not used, as they have no readings.")
        for what, own in strays.items()
        if own
    ]


def require_known_ends(pieces: list[Piece], rules: Rules) -> list[Notice]:
    """Units of parts without flags count as failed, unless something speaks against it. Returns a note."""
    unflagged = _own_parts(pieces, [piece.survey.failures is None for piece in pieces])
    if rules.tells_failures or not unflagged:
        return []
    lacking = f"flag {rules.layout.failed!r} is not in {listed(unflagged)}, whose units"
    if any(piece.survey.failures for piece in pieces):
        remedy = "Add it there, or keep those files apart and name them in `current`"
        raise InputError(f"the {lacking} may be running", remedy)
    named = [
        p.survey.failures is None and bool(_IN_SERVICE.search("_".join(words(p.part.name)))) for p in pieces
    ]
    if not all(named) and (running := _own_parts(pieces, named)):
        cause = f"{listed(running)} may hold units in service, which would be trained on as failures"
        raise InputError(cause, "Say which file is which in `train` and `current`, or add a column `failed`")
    return [warning("unflagged_parts", f"The {lacking} count as failed.")] if rules.layout.failed else []


def _own_parts(pieces: list[Piece], chosen: list[bool]) -> list[str]:
    """The parts of the chosen pieces that have a unit of which the other pieces know nothing."""
    others = set(machines_in([piece for piece, on in zip(pieces, chosen, strict=True) if not on]))
    own = [
        piece for piece, on in zip(pieces, chosen, strict=True) if on and not others.issuperset(piece.units)
    ]
    return list(dict.fromkeys(piece.part.name for piece in own))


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
            raise InputError(cause, "List it in `columns.ignore`", column=name)
