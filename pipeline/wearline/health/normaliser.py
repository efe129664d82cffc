"""Take the operating conditions out of the sensors, so that what is left shows wear."""

from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np

from wearline.core.arrays import Flags, Floats, Ints
from wearline.core.errors import InputError
from wearline.health.histories import Histories
from wearline.health.regimes import Regimes, find_regimes

UNSEEN = -1  # the regime of a row whose settings the training data never had
UNKNOWN = -2  # the regime of a row that lacks a setting which it needs


@dataclass(frozen=True)
class Normaliser:
    """z = (reading − what a typical unit reads at these settings) / the sensor's spread in this regime."""

    regimes: Regimes
    live: Ints  # the sensors that are kept
    coefficients: Floats  # (regimes, terms, live sensors); the first term is the constant
    spreads: Floats  # (regimes, live sensors); NaN where a sensor is dead in a regime
    warm_up: float  # readings at or below this age are a start-up transient; −1 without one

    def apply(self, histories: Histories) -> tuple[Floats, Ints]:
        """The normalised live sensors, and each row's regime. Rows that cannot be used are NaN."""
        settings = held_settings(histories, self.regimes)
        readings = self.live_readings(histories)
        regime = self._assign(settings, readings)
        normal = np.full(readings.shape, np.nan)
        for at, (coefficients, spread) in enumerate(zip(self.coefficients, self.spreads, strict=True)):
            rows = np.flatnonzero((regime == at) & (histories.time > self.warm_up))
            values = readings.take(rows, axis=0)
            values -= _terms(settings.take(rows, axis=0), self.regimes, at) @ coefficients
            values *= 1 / spread
            normal[rows] = values
        return normal, regime

    def live_readings(self, histories: Histories) -> Floats:
        return histories.sensors.take(self.live, axis=1)

    def _assign(self, settings: Floats, readings: Floats) -> Ints:
        distance = self.regimes.distances(settings)
        regime = distance.argmin(axis=1)
        fits = np.count_nonzero(distance <= 1, axis=1)
        # Where a blank setting leaves several regimes possible, the sensors tell which.
        doubtful = np.flatnonzero((fits > 1) & np.isnan(settings[:, self.regimes.stepped]).any(axis=1))
        if len(doubtful):
            gaps = np.abs(readings[doubtful, None] - self.coefficients[:, 0]) / np.nanmean(self.spreads, 0)
            misfit = np.nansum(np.minimum(gaps, 10), axis=2)
            regime[doubtful] = np.where(distance[doubtful] <= 1, misfit, np.inf).argmin(axis=1)
        regime[np.isnan(settings[:, self.regimes.continuous]).any(axis=1)] = UNKNOWN
        regime[fits == 0] = UNSEEN
        return regime


def fit_normaliser(histories: Histories) -> Normaliser:
    """Regress each sensor on the settings within each regime, beside terms that absorb wear."""
    regimes = find_regimes(histories)
    rough = _fit(histories, regimes, warm_up=-1.0)
    warm_up = _warm_up(histories, rough.apply(histories)[0])
    return rough if warm_up < 0 else _fit(histories, regimes, warm_up)


def held_settings(histories: Histories, regimes: Regimes) -> Floats:
    """The settings, with a blank in one that belongs to the unit filled from its earlier rows."""
    settings = histories.settings
    if np.isnan(settings[:, regimes.per_unit]).any():
        settings = settings.copy()
        settings[:, regimes.per_unit] = carry_forward(settings[:, regimes.per_unit], histories.position)
    return settings


def carry_forward(values: Floats, position: Ints) -> Floats:
    """Fill each NaN with the unit's previous value in that column."""
    gaps = np.isnan(values) & (position > 0)[:, None]
    filled = values.copy()
    for column in np.flatnonzero(gaps.any(axis=0)):
        filled[:, column] = values[np.maximum.accumulate(np.arange(len(values)) * ~gaps[:, column]), column]
    return filled


def _terms(settings: Floats, regimes: Regimes, regime: int) -> Floats:
    """A constant; a line in each stepped setting's jitter; a cubic in each continuous setting."""
    offset = (settings - regimes.centres[regime]) / regimes.reach
    offset[np.isnan(offset)] = 0.0
    changing = ~regimes.per_unit
    curved = list(offset.T[regimes.continuous & changing])
    straight = offset.T[(regimes.stepped & changing) | regimes.continuous]
    powers = [column**power for column in curved for power in (2, 3)]
    products = [first * second for first, second in combinations(curved, 2)]
    return np.column_stack([np.ones(len(settings)), *straight, *powers, *products])


def _fit(histories: Histories, regimes: Regimes, warm_up: float) -> Normaliser:
    settings = held_settings(histories, regimes)
    distance = regimes.distances(settings)
    usable = ((distance <= 1).sum(axis=1) == 1) & (histories.time > warm_up)
    usable &= np.isfinite(settings[:, regimes.continuous]).all(axis=1)
    wear = (histories.time / histories.rough_lives[histories.owner])[:, None] ** np.array([1, 4])
    wear -= wear.mean(axis=0)
    fits = []
    for at in range(len(regimes)):
        rows = np.flatnonzero(usable & (distance[:, at] <= 1))
        fits.append(_regress(_terms(settings[rows], regimes, at), wear[rows], histories.sensors[rows]))
    coefficients, spreads = (np.array(part) for part in zip(*fits, strict=True))
    live = np.flatnonzero(np.isfinite(spreads).mean(axis=0) > 0.5)
    if not len(live):
        raise InputError(
            "no sensor varies once the settings are accounted for",
            "Check `columns.sensors` and `columns.settings`; a life study needs only failure times",
        )
    spreads = spreads[:, live]
    if not (regimes.stepped & ~regimes.per_unit).any():  # units keep their regime, so spreads differ by wear
        spreads = np.tile(np.nanmean(spreads, axis=0), (len(regimes), 1))
    return Normaliser(regimes, live, coefficients[:, :, live], spreads, warm_up)


def _regress(terms: Floats, wear: Floats, sensors: Floats) -> tuple[Floats, Floats]:
    """Each sensor's coefficients and spread, by ridge regression that spikes cannot drag."""
    coefficients = np.zeros((terms.shape[1], sensors.shape[1]))
    spreads = np.full(sensors.shape[1], np.nan)
    whole = np.column_stack([terms, wear])
    ridge = np.diag(np.r_[0, np.full(terms.shape[1] - 1, 1e-2), 1e-1, 1e-1])
    for column, values in enumerate(sensors.T):
        known = np.isfinite(values)
        if known.sum() < max(4, 0.2 * len(values)) or _mostly_constant(values[known]):
            continue
        design, values = (whole, values) if known.all() else (whole[known], values[known])
        inverse = np.linalg.inv(design.T @ design + ridge)
        fitted = np.median(values)
        for _ in range(2):
            residual = values - fitted
            bound = 4 * np.quantile(np.abs(residual), 0.95)
            tamed = fitted + np.where(np.abs(residual) > bound, 0, residual)
            solution = inverse @ (design.T @ tamed)
            fitted = design @ solution
        coefficients[:, column] = solution[: terms.shape[1]]
        spread = np.std(tamed - design[:, : terms.shape[1]] @ coefficients[:, column])
        if spread > 1e-3 * np.std(tamed):  # less, and the sensor only repeats a setting
            spreads[column] = spread
    return coefficients, spreads


def _mostly_constant(values: Floats) -> bool:
    return bool(np.mean(values == np.median(values)) > 0.9)


def _warm_up(histories: Histories, normal: Floats) -> float:
    """The last early age at which some sensor's fleet median is far off its later trend."""
    share = histories.time / histories.typical_life

    def known(column: Floats, rows: Flags) -> Floats:
        return column[rows & np.isfinite(column)]

    early = share <= 0.15
    share, ages, last = share[early], histories.time[early], -1.0
    edges = np.r_[-1, np.geomspace(0.0005, 0.05, 16)]
    for column in normal[early].T:
        near, far = (known(column, (share > low) & (share <= low + 0.05)) for low in (0.05, 0.1))
        if min(len(near), len(far)) < 10:
            continue
        level, drift = np.median(near), np.median(far) - np.median(near)
        allowed = 3 * np.ptp(np.quantile(near, [0.16, 0.84])) / 2 + 4 * abs(drift)
        for low, high in pairwise(edges):
            rows = (share > low) & (share <= high)
            values = known(column, rows)
            if len(values) >= 3 and abs(np.median(values) - level) > allowed > 0:
                last = max(last, float(ages[rows].max()))
    return last
