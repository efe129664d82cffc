"""From raw histories to clean, comparable sensor values."""

from dataclasses import dataclass

import numpy as np

from wearline.core.arrays import Floats, Ints
from wearline.health.cleaning import Cleaned, Cleaner, fit_cleaner
from wearline.health.histories import Histories
from wearline.health.normaliser import Normaliser, fit_normaliser, held_settings


@dataclass(frozen=True)
class Readings:
    """Histories with their conditioned sensors."""

    histories: Histories
    cleaned: Cleaned
    regime: Ints
    duty: Floats  # (rows, covariates): the conditions that belong to the unit, such as its load


@dataclass(frozen=True)
class Conditioner:
    normaliser: Normaliser
    cleaner: Cleaner

    def apply(self, histories: Histories) -> Readings:
        normal, regime = self.normaliser.apply(histories)
        raw = self.normaliser.live_readings(histories)
        cleaned = self.cleaner.apply(raw, normal, histories.position)
        return Readings(histories, cleaned, regime, self._duty(histories, regime))

    def _duty(self, histories: Histories, regime: Ints) -> Floats:
        """One indicator for each level of a unit's stepped setting, and each continuous one as it is."""
        regimes = self.normaliser.regimes
        settings = held_settings(histories, regimes)
        columns = []
        for at in np.flatnonzero(regimes.per_unit):
            centres = regimes.centres[:, at]
            if regimes.stepped[at]:
                level = np.unique(np.round(centres / regimes.reach[at] / 2), return_inverse=True)[1]
                columns += [level[regime] == each for each in range(level.max() + 1)]
            else:
                columns.append((settings[:, at] - centres.mean()) / regimes.reach[at])
        duty = np.array(columns, float).reshape(len(columns), len(regime)).T
        duty[regime < 0] = np.nan
        return duty


def fit_conditioner(histories: Histories) -> Conditioner:
    normaliser = fit_normaliser(histories)
    normal = normaliser.apply(histories)[0]
    cleaner = fit_cleaner(normaliser.live_readings(histories), normal, histories.position)
    return Conditioner(normaliser, cleaner)
