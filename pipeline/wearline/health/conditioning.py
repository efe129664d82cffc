"""From raw histories to clean, comparable sensor values."""

from dataclasses import dataclass

import numpy as np

from wearline.core.arrays import Flags, Floats
from wearline.health.cleaning import Cleaned, Cleaner, fit_cleaner
from wearline.health.histories import Histories
from wearline.health.normaliser import BETWEEN, UNSEEN, Normaliser, fit_normaliser, held_settings


@dataclass(frozen=True)
class Readings:
    """Histories with their conditioned sensors."""

    histories: Histories
    normal: Floats  # (rows, sensors): normalised, but not cleaned
    cleaned: Cleaned
    unseen: Flags  # the rows whose settings lie beyond those of training
    duty: Floats  # (rows, covariates): the conditions that belong to the unit, such as its load


@dataclass(frozen=True)
class Conditioner:
    normaliser: Normaliser
    cleaner: Cleaner

    def apply(self, histories: Histories) -> Readings:
        regimes = self.normaliser.regimes
        normal, regime = self.normaliser.apply(histories)
        cleaned = self.cleaner.apply(self.normaliser.live_readings(histories), normal, histories.position)
        stated = held_settings(histories, regimes)
        settings = regimes.within_reach(stated)
        unseen = (regime == UNSEEN) | (np.abs(stated - settings) > 0).any(axis=1)
        # A blank level is that of the regime which the sensors pointed to.
        duty = self._duty(np.where(np.isnan(settings), regimes.centres[regime.clip(0)], settings))
        duty[(regime < 0) & (regime != BETWEEN)] = np.nan
        return Readings(histories, normal, cleaned, unseen, duty)

    def _duty(self, settings: Floats) -> Floats:
        """A share for each level of a unit's stepped setting, and each continuous one as it is."""
        regimes = self.normaliser.regimes
        columns = [np.empty((len(settings), 0))]
        for at in np.flatnonzero(regimes.per_unit).tolist():
            if regimes.stepped[at]:
                columns.append(regimes.level_shares(at, settings[:, at]))
            else:
                columns.append((settings[:, [at]] - regimes.centres[:, at].mean()) / regimes.reach[at])
        return np.hstack(columns)


def fit_conditioner(histories: Histories, index: int | None = None) -> Conditioner:
    """The sensor at `index` is a health index. It keeps its scale, and may rest on one value."""
    normaliser = fit_normaliser(histories, index)
    raw = normaliser.live_readings(histories)
    normal = normaliser.apply(histories)[0]
    cleaner = fit_cleaner(raw, normal, histories.position, normaliser.counters)
    cleaner.stuck[normaliser.live == index] = np.inf
    return Conditioner(normaliser, cleaner)
