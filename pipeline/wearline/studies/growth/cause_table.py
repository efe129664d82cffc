"""Read a table of failure causes, and set tests against it."""

from collections.abc import Mapping
from difflib import get_close_matches
from pathlib import Path

import numpy as np

from wearline.core.arrays import Flags, Floats
from wearline.core.errors import InputError
from wearline.core.notices import listed, note
from wearline.growth import Causes, Programme
from wearline.growth.programme import NEARLY_CERTAIN, ROUNDING
from wearline.params.growth import Category, GrowthStudy, PlanBlock, starts_by_kind
from wearline.tables.named import NamedColumns
from wearline.tables.quantities import fractions, rate_unit, rates

MOST_CAUSES = 2_000


class CauseTable:
    """The causes sorted by name, with the means to blame a row of their file."""

    def __init__(self, columns: NamedColumns, study: GrowthStudy) -> None:
        table = columns.table
        if not 1 <= len(table) <= MOST_CAUSES:
            cause = f"the table holds {len(table):,} causes"
            raise table.error(None, None, cause, f"List from 1 to the limit of {MOST_CAUSES:,}")
        self._table, self._study = table, study
        self._columns = columns.found
        names = table.texts(self._columns["cause"])
        repeated = np.array([name in names[:position] for position, name in enumerate(names)])
        table.refuse(repeated, self._columns["cause"], "listed twice", "Give each cause its own name")
        fixes = self._numbers("fix_probability", most=1)
        table.refuse(np.isnan(fixes), self._columns["fix_probability"], "empty", "Give a probability")
        self._probabilities = self._numbers("probability", most=1)
        self._stress = np.nan_to_num(self._numbers("stress", most=1e6), nan=1.0)
        at_start, sizes = self._sizes()
        symptoms = table.texts(self._columns["symptom"], True) if "symptom" in self._columns else None
        self._labels = np.array([names, symptoms or [""] * len(names)])

        self._order = np.argsort(names)
        self.symptoms: list[str] = self._labels[1, self._order].tolist()
        three = study.fix_factor_two**2 if study.fix_factor_three is None else study.fix_factor_three
        ordered = (at_start[self._order], sizes[self._order], fixes[self._order])
        self.causes = Causes(sorted(names), *ordered, study.fix_factor_two, three)

    @property
    def path(self) -> Path:
        return self._table.path

    def programme(self, tests: Mapping[str, PlanBlock | Category], cost_per_test: float) -> Programme:
        """The tests, each named by its place in params."""
        mission = self._study.mission_time or 1.0
        return Programme.from_blocks(
            self.causes,
            [test.tests if isinstance(test, PlanBlock) else 0 for test in tests.values()],
            [self._stress_in(test, place)[self._order] for place, test in tests.items()],
            [1.0 if test.duration is None else min(test.duration / mission, 1e12) for test in tests.values()],
            [test.cost or cost_per_test for test in tests.values()],
        )

    def _stress_in(self, test: PlanBlock | Category, place: str) -> Floats:
        factors = np.ones(len(self._stress))
        if isinstance(test.stress, dict):
            for name in sorted(test.stress, key=lambda name: name in self._labels[0]):  # a cause's own wins
                factors[self._matching(name, place)] = test.stress[name]
        else:
            factors *= test.stress
        if test.exposes:
            factors *= np.any([self._matching(name, place) for name in test.exposes], axis=0)
        factors *= self._stress
        for position in np.flatnonzero(factors * self._probabilities > 1 + ROUNDING)[:1]:
            raise self._table.error(
                int(position),
                self._columns["probability"],
                f"stress × probability of {str(self._labels[0, position])!r} is {factors[position]:g} × "
                f"{self._probabilities[position]:g} in {place}, which is above 1",
                "Lower the stress on this cause; a mainstage cause can be given as a rate instead",
            )
        return factors

    def _matching(self, name: str, place: str) -> Flags:
        matches = (self._labels == name).any(axis=0)
        if not name or not matches.any():
            known = sorted(set(self._labels.ravel().tolist()) - {""})
            close = get_close_matches(name, known, n=1)
            remedy = f"Did you mean {close[0]!r}?" if close else f"Choose from: {listed(known, 20, str)}"
            raise InputError(f"{place} names {name!r}, which is no cause or symptom", remedy, file=self.path)
        return matches

    def _numbers(self, role: str, most: float) -> Floats:
        if role not in self._columns:
            return np.full(len(self._table), np.nan)
        if role == "rate":
            values = rates(self._table, self._columns[role], self._study.time_unit)
        else:
            values = fractions(self._table, self._columns[role])
        remedy = "Give a probability, with 5 % as 0.05" if most == 1 else "Correct the cell"
        self._table.refuse(
            (values < 0) | (values > most), self._columns[role], f"outside [0, {most:g}]", remedy
        )
        return values

    def _sizes(self) -> tuple[Flags, Floats]:
        """Which causes act at the start, and each one's probability or mission hazard."""
        table, given = self._table, self._numbers("rate", most=1e15)
        if not {"probability", "rate"} & set(self._columns):
            remedy = "Name one in `columns.probability` or `columns.rate`"
            raise table.error(None, None, "no column looks like a probability or a rate", remedy)
        by_rate = ~np.isnan(given)
        table.refuse(
            by_rate != np.isnan(self._probabilities), None, "needs a probability or a rate", "Give one"
        )
        if "kind" in self._columns:
            kinds = list(map(starts_by_kind, table.texts(self._columns["kind"])))
            unknown = np.array([kind is None for kind in kinds])
            table.refuse(unknown, self._columns["kind"], "not a kind of cause", "Write start or mainstage")
            at_start = np.array(kinds)
        else:
            at_start = ~by_rate
            table.notices.append(
                note(
                    "cause_kinds_assumed",
                    "The causes have no `kind` column, so only rates are read as mainstage causes.",
                )
            )
        table.refuse(
            at_start & by_rate, self._columns.get("rate"), "a start cause has no rate", "Give a probability"
        )
        if by_rate.any() and self._study.mission_time is None:
            if rate_unit(table, self._columns["rate"]):
                cause = "the rates are by a unit of time, but a mission's length is not given"
                raise table.error(None, self._columns["rate"], cause, "Set `mission_time`")
            table.notices.append(
                note(
                    "rates_per_mission",
                    "No `mission_time` is given, so the rates are read as failures per mission.",
                )
            )
        as_hazards = -np.log1p(-np.minimum(self._probabilities, NEARLY_CERTAIN))
        hazards = np.where(by_rate, np.minimum(given * (self._study.mission_time or 1.0), 1e15), as_hazards)
        return at_start, np.where(at_start, self._probabilities, hazards)
