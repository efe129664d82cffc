"""A fleet's records, and the same records as they stood on an earlier day."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np

from wearline.core.arrays import Flags
from wearline.core.calendar import MOMENT
from wearline.core.errors import InputError
from wearline.records.layout import FleetLayout
from wearline.records.lives import Rules
from wearline.records.pieces import Piece, hold
from wearline.records.rows import FAILED, ROW, TIME, VALUES


@dataclass(frozen=True)
class Records:
    """The readings of `train` or of `current`, and what ends their lives."""

    pieces: list[Piece]
    rules: Rules

    @property
    def latest(self) -> float:
        """The date of the last reading or logged failure; NaN if there are no dates."""
        dates = [piece.survey.latest for piece in self.pieces]
        log = self.rules.log
        if log and log.dated:
            failures = (at for own in log.events.values() for at, kind in own if kind == "failure")
            dates += [at * self._tick for at in failures]
        return float(np.fmax.reduce(dates))

    def until(self, day: float | None) -> Self:
        """Without the readings, events and failures after that day. A table without dates is all earlier."""
        if day is None:
            return self
        day += MOMENT
        pieces = []
        continuing: set[str] = set()
        for piece in self.pieces:
            if not piece.survey.latest > day and not piece.survey.lacks_dates:
                pieces.append(piece)
                continue
            kept, later = self._split(piece, day)
            pieces.append(kept)
            continuing.update(later)
        rules = self.rules
        log = rules.log
        if log and log.dated:
            log = log.until(day / self._tick)
        attributes = rules.attributes
        if attributes:
            later_failed = {name for name, end in attributes.failed_by.items() if end * self._tick > day + 1}
            attributes = attributes.with_running(continuing | later_failed)
        return type(self)(pieces, replace(rules, log=log, attributes=attributes, continuing=continuing))

    def with_levels_of(self, layout: FleetLayout) -> Self:
        """With the categories and usual attributes that training found."""
        own = replace(self.rules.layout, categories=layout.categories, attributes=layout.attributes)
        return replace(self, rules=replace(self.rules, layout=own))

    @property
    def _tick(self) -> float:
        """The days in one unit of the dates of the events, and of the readings if those are their times."""
        return self.rules.layout.days_per_unit if self.rules.dated else 1.0

    def _split(self, piece: Piece, day: float) -> tuple[Piece, list[str]]:
        """The piece up to that day, and its machines that have later rows."""
        fields = piece.load()
        date = self.rules.layout.date
        dates = fields[TIME if self.rules.dated else VALUES + piece.names.index(str(date))] * self._tick
        if np.isnan(dates).any():
            row = int(fields[ROW, np.isnan(dates).argmax()])
            cause = "the reading has no date, so it may be before or after `as_of` or `trained_until`"
            raise InputError(cause, "Fill in the cell", file=piece.part.place, row=row, column=date)
        keep: Flags = dates <= day
        owner = np.repeat(np.arange(len(piece.units)), piece.counts)
        counts = np.bincount(owner[keep], minlength=len(piece.units))
        fields = fields[:, keep]
        survey = replace(piece.survey, latest=float(np.fmax.reduce(dates[keep], initial=np.nan)), kinds={})
        if survey.failures is not None:
            survey.failures = int(fields[FAILED].sum())
        for name in piece.survey.kinds:
            levels = survey.levels[name]
            pairs = np.unique([owner[keep], fields[VALUES + piece.names.index(name)].astype(int)], axis=1)
            survey.kinds[name] = {(piece.units[unit], levels[at]) for unit, at in pairs.T if levels[at]}
        held = piece.fields
        kept = replace(
            piece,
            units=[piece.units[unit] for unit in np.flatnonzero(counts)],
            counts=counts[counts > 0],
            fields=hold(fields, held.with_suffix(f".{day}.bin")) if isinstance(held, Path) else fields,
            survey=survey,
        )
        return kept, [piece.units[unit] for unit in np.flatnonzero(counts < piece.counts)]
