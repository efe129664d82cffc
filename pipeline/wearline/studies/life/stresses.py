"""Read the stresses of an accelerated test."""

from dataclasses import dataclass, replace

import numpy as np

from wearline.core.arrays import Floats, Ints
from wearline.core.notices import critical
from wearline.life.comparison import effect
from wearline.life.data import LifeData, sped_up
from wearline.life.families import family_of
from wearline.params.life import LifeStress, LifeStudy
from wearline.records.life.ages import STRESS_ROLES, LifeRows
from wearline.studies.life.data import StressAxis
from wearline.studies.life.screening import EXPLAINS
from wearline.studies.stress import read_stress
from wearline.tables import Table
from wearline.tables.named import NamedColumns

_PLOTTED = 7  # even levels, beside the tested ones


@dataclass(frozen=True)
class Stresses:
    """A study's stresses, with a row for each of the table's."""

    table: Table
    entries: list[LifeStress]
    axes: list[StressAxis]
    offsets: Floats  # from the level in use, on each law's scale
    speeds: Floats  # from the stresses whose coefficients are stated

    def apply(self, lives: LifeData, places: Ints) -> LifeData:
        """Stated laws convert the ages to the level in use. The others are left to the fit."""
        fitted = [entry.coefficient is None for entry in self.entries]
        linear = any(entry.law == "linear" and entry.coefficient is None for entry in self.entries)
        stress = self.offsets[places][:, fitted] if any(fitted) else None
        return replace(sped_up(lives, self.speeds[places]), stress=stress, linear=linear)

    def question_stated(self, rows: LifeRows, study: LifeStudy) -> None:
        """Note a stated coefficient that the failures contradict."""
        for entry, offsets in zip(self.entries, self.offsets[rows.places].T, strict=True):
            if entry.coefficient is None or rows.lives.failures < 3:
                continue
            chance = effect(rows.lives, offsets[:, None], family_of(study.distribution), study.shape).p_value
            if chance is not None and chance < EXPLAINS:
                self.table.notices.append(
                    critical(
                        "stress_coefficient_contradicted",
                        f"The failures contradict the stated coefficient of {entry.column!r}, "
                        f"{entry.coefficient:g}. Leave `stress.coefficient` out to have it fitted.",
                    )
                )


def read_stresses(columns: NamedColumns, study: LifeStudy) -> Stresses:
    table = columns.table
    axes, offsets, speeds = [], np.empty((len(table), len(study.stress))), np.ones(len(table))
    for place, (role, entry) in enumerate(zip(STRESS_ROLES, study.stress, strict=False)):
        column = columns.found[role]
        law, absolute = read_stress(table, column, entry)
        offsets[:, place] = law.transform(absolute) - law.transform(law.use)
        tested = table.numbers(column)
        written, first = np.unique(np.r_[tested, entry.use], return_index=True)
        levels = np.union1d(written, np.linspace(written[0], written[-1], _PLOTTED))
        plotted = law.transform(np.interp(levels, written, np.r_[absolute, law.use][first]))
        axes.append(
            StressAxis(levels, plotted - law.transform(law.use), float(tested.min()), float(tested.max()))
        )
        if entry.coefficient is not None:
            change = entry.coefficient * offsets[:, place]
            remedy = "Check `stress.coefficient`, `stress.use` and the cell"
            absurd = change <= -1 if entry.law == "linear" else np.abs(change) > np.log(1e12)
            table.refuse(absurd, column, "the stated law gives no plausible speed at this level", remedy)
            speeds *= 1 + change if entry.law == "linear" else np.exp(change)
    return Stresses(table, study.stress, axes, offsets, speeds)
