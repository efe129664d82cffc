"""Take the operating conditions out of the sensors, so that what is left shows wear."""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from wearline.core.arrays import Flags, Floats, Ints
from wearline.core.errors import InputError
from wearline.health.histories import Histories
from wearline.health.regimes import Regimes, find_regimes
from wearline.health.scales import Scales, fit_scales
from wearline.health.warm_up import find_warm_up

UNSEEN = -1  # the regime of a row whose settings the training data never had
UNKNOWN = -2  # the regime of a row that lacks a setting which it needs
BETWEEN = -3  # the regime of a row whose settings lie between trained levels


@dataclass(frozen=True)
class Normaliser:
    """z = (reading − what a typical unit reads at these settings) / the sensor's spread in this regime."""

    regimes: Regimes
    live: Ints  # the sensors that are kept
    coefficients: Floats  # (regimes, terms, live sensors); the first term is the constant
    spreads: Floats  # (regimes, live sensors); NaN where a sensor is dead in a regime
    warm_up: float  # readings at or below this age are a start-up transient; −1 without one
    scales: Scales | None = None
    counters: Flags | None = None  # the live sensors that rest on one value until something happens

    def apply(self, histories: Histories) -> tuple[Floats, Ints]:
        """The normalised live sensors, and each row's regime. Rows that cannot be used are NaN."""
        settings = self.regimes.within_reach(held_settings(histories, self.regimes))
        readings = self.live_readings(histories)
        regime = self._assign(settings, readings)
        normal = np.full(readings.shape, np.nan)
        for at, (coefficients, spread) in enumerate(zip(self.coefficients, self.spreads, strict=True)):
            rows = np.flatnonzero(regime == at)
            values = readings.take(rows, axis=0)
            values -= _terms(settings.take(rows, axis=0), self.regimes, at) @ coefficients
            values *= 1 / spread
            normal[rows] = values
        if len(unseen := np.flatnonzero(regime == UNSEEN)):
            shares = self.regimes.between(settings[unseen])
            rows = unseen[shares.any(axis=1)]
            shares = shares[shares.any(axis=1)]
            normal[rows] = self._interpolate(settings[rows], readings[rows], shares)
            regime[rows] = BETWEEN
        normal[histories.time <= self.warm_up] = np.nan
        return normal, regime

    def live_readings(self, histories: Histories) -> Floats:
        sensors = self.scales.apply(histories.sensors) if self.scales else histories.sensors
        return sensors.take(self.live, axis=1)

    def _interpolate(self, settings: Floats, readings: Floats, shares: Floats) -> Floats:
        """Normalise by a weighted mean of what the neighbouring regimes would read."""
        usual, spread = np.zeros((2, *readings.shape))
        for at in np.flatnonzero(shares.any(axis=0)).tolist():
            rows = shares[:, at] > 0
            there = np.where(self.regimes.stepped, self.regimes.centres[at], settings[rows])
            usual[rows] += shares[rows, at, None] * (_terms(there, self.regimes, at) @ self.coefficients[at])
            spread[rows] += shares[rows, at, None] * self.spreads[at]
        return (readings - usual) / spread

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


def fit_normaliser(histories: Histories, unscaled: int | None = None) -> Normaliser:
    """Regress each sensor on the settings within each regime, beside terms that absorb wear."""
    regimes = find_regimes(histories)
    nearest = regimes.distances(histories.settings).argmin(axis=1)
    scales = fit_scales(histories.sensors, np.flatnonzero(nearest == np.bincount(nearest).argmax()), unscaled)
    scaled = replace(histories, sensors=scales.apply(histories.sensors))
    rough = _fit(scaled, regimes, warm_up=-1.0)
    warm_up = find_warm_up(scaled, rough.apply(scaled)[0])
    return replace(rough if warm_up < 0 else _fit(scaled, regimes, warm_up), scales=scales)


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
    used = histories.time / histories.rough_lives[histories.owner]
    wear = used[:, None] ** np.array([1, 4])
    wear -= wear.mean(axis=0)
    members = [np.flatnonzero(usable & (distance[:, at] <= 1)) for at in range(len(regimes))]
    fits = [
        _regress(_terms(settings[rows], regimes, at), wear[rows], histories.sensors[rows])
        for at, rows in enumerate(members)
    ]
    coefficients, spreads = (np.array(part) for part in zip(*fits, strict=True))
    sizes = np.array([len(rows) for rows in members])
    varying = sizes @ np.isfinite(spreads) > sizes.sum() / 2
    counters = np.zeros(len(varying), bool)
    for at in np.flatnonzero(~varying):
        if found := _counter(histories.sensors[:, at], members, used):
            counters[at] = True
            coefficients[:, :, at] = 0.0
            coefficients[:, 0, at], spreads[:, at] = found
    live = np.flatnonzero(varying | counters)
    if not len(live):
        raise InputError(
            "no sensor varies once the settings are accounted for",
            "Check `columns.sensors` and `columns.settings`; a life study needs only failure times",
        )
    spreads = spreads[:, live]
    if not (regimes.stepped & ~regimes.per_unit).any():  # units keep their regime, so spreads differ by wear
        spreads = np.tile(np.nanmean(spreads, axis=0), (len(regimes), 1))
    return Normaliser(regimes, live, coefficients[:, :, live], spreads, warm_up, counters=counters[live])


def _counter(values: Floats, members: list[Ints], used: Floats) -> tuple[Floats, float] | None:
    """The resting value in each regime and the spread, if the sensor mostly rests but has things to tell.

    One that only flickers in its last digit has none: it takes one step, soon goes back, and does so no
    more often late in life.
    """
    known = [rows[np.isfinite(values[rows])] for rows in members]
    rest = np.array([np.median(values[rows]) if len(rows) else np.nan for rows in known])
    departure = np.concatenate([values[rows] - level for rows, level in zip(known, rest, strict=True)])
    away = departure != 0
    late = used[np.concatenate(known)] > 0.9
    if not away.any() or away.mean() > 0.5:
        return None
    steps = np.abs(departure[away])
    lasting = np.sum(away[1:] & away[:-1]) > 0.5 * away.sum()
    telling = np.sum(away & late) > 3 * away.sum() * late.mean()
    return (rest, float(departure.std())) if steps.max() > 1.5 * steps.min() or lasting or telling else None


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
