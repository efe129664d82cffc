"""The few mixtures of sensors in which wear stands out from noise."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import legvander

from wearline.core.arrays import Floats
from wearline.rul.signals import Signals

_MOST_CHANNELS = 4
_DEGREE = 6  # of the curve through a unit's blocks, about which the rest is noise


@dataclass(frozen=True)
class Channels:
    """y = z·directions, scaled so that one reading's noise has variance 1. The first rises with wear."""

    mean: Floats  # (sensors,) of block means
    precision: Floats  # (sensors, sensors) of block means, to fill in for a missing sensor
    whitener: Floats  # (sensors, sensors); its first `count` columns are the channels
    count: int
    # In shrinking towards no departure: how many blocks for a unit's own offset, and terms for `stray`.
    offset_shrinkage: float = 2.0
    stray_shrinkage: float = 30.0

    @property
    def noise(self) -> Floats:
        """The variance of one reading of each sensor."""
        return np.sum(np.linalg.inv(self.whitener) ** 2, axis=0)

    def complete(self, blocks: Signals) -> Signals:
        """Block means, with a missing sensor predicted from the others and from its own offset so far."""
        values = blocks.values - self.mean
        missing = np.isnan(values)
        values[missing] = 0.0
        gappy = missing.any(axis=2) & (blocks.count > 0)
        if gappy.any():
            whole = missing.sum(axis=2) == 0
            # The unit's own departure from the fleet, in what the channels do not explain.
            seen = np.where(whole[..., None], values, 0.0).sum(axis=1)
            seen /= whole.sum(axis=1)[:, None] + self.offset_shrinkage
            rest = self.whitener[:, self.count :] @ np.linalg.inv(self.whitener)[self.count :]
            own = (seen @ rest)[np.nonzero(gappy)[0]]
            values[gappy] = own + self._predict(values[gappy] - own, missing[gappy])
        return blocks.holding(values + self.mean)

    def project(self, complete: Signals) -> Signals:
        return complete.holding(complete.values @ self.whitener[:, : self.count])

    def stray(self, complete: Signals) -> Floats:
        """How far a history lies off the channels: the log of its mean square there, in noise variances."""
        rest = (complete.values - self.mean) @ self.whitener[:, self.count :]
        total = np.einsum("cb,cbk,cbk->c", complete.count, rest, rest)
        terms = (complete.count > 0).sum(axis=1) * rest.shape[2]
        return np.log((total + self.stray_shrinkage) / (terms + self.stray_shrinkage))

    def _predict(self, values: Floats, missing: Floats) -> Floats:
        """The Gaussian conditional mean x_m = −P_mm⁻¹ P_mo x_o, for all rows with as many gaps at once."""
        values = np.where(missing, 0.0, values)
        weighted = values @ self.precision
        gaps = missing.sum(axis=1)
        for size in np.unique(gaps):
            every = np.flatnonzero(gaps == size)
            for rows in np.array_split(every, 1 + len(every) * size**2 // 4_000_000):
                at = np.nonzero(missing[rows])[1].reshape(len(rows), size)
                system = self.precision[at[:, :, None], at[:, None, :]]
                values[rows[:, None], at] = -np.linalg.solve(system, weighted[rows[:, None], at, None])[
                    ..., 0
                ]
        return values


def fit_channels(blocks: Signals, progress: Floats) -> Channels:
    """Whiten by the noise of block means, which counts correlated noise in full, and keep what drifts.

    `progress` is each block's rough fraction of life.
    """
    used = blocks.count > 0
    sensors = blocks.values.shape[2]
    filled = _interpolated(blocks)
    noise = np.zeros((sensors, sensors))
    freedom = 0
    drift = np.zeros((sensors, sensors))
    trend = np.zeros(sensors)
    drift_terms = 0
    for values, count, time, fraction, keep in zip(
        filled, blocks.count, blocks.time, progress, used, strict=True
    ):
        degree = min(_DEGREE, (keep.sum() - 1) // 3)
        if degree < 1:
            continue
        root = np.sqrt(count[keep])[:, None]
        place = 2 * (time[keep] - time[keep][0]) / np.ptp(time[keep]) - 1
        frame = np.linalg.qr(root * legvander(place, degree))[0]
        smooth = frame.T @ (root * values[keep])
        residual = root * values[keep] - frame @ smooth
        noise += residual.T @ residual
        freedom += keep.sum() - degree - 1
        drift += smooth[1:3].T @ smooth[1:3]
        drift_terms += len(smooth[1:3])
        trend += smooth[1:].T @ (frame[:, 1:].T @ (root[:, 0] * fraction[keep] ** 2))
    covariance = np.atleast_2d(np.cov(filled[used], rowvar=False))
    floor = np.diag(1e-6 * np.diag(covariance) + 1e-12)
    noise = _shrunk(noise / max(freedom, 1), sensors / (sensors + freedom)) + floor
    whitener = np.linalg.inv(np.linalg.cholesky(noise)).T
    first = trend @ whitener
    first = first / np.linalg.norm(first) if first.any() else np.eye(sensors)[0]
    others = np.linalg.svd(first[None])[2][1:].T
    strength, turn = np.linalg.eigh(others.T @ whitener.T @ drift @ whitener @ others / max(drift_terms, 1))
    # Noise alone gives strengths up to the Marchenko–Pastur edge.
    edge = (1 + np.sqrt(sensors / max(drift_terms, 1))) ** 2
    count = 1 + min(int(np.sum(strength > 1.1 * edge)), _MOST_CHANNELS - 1)
    precision = np.linalg.inv(_shrunk(covariance, 0.01 + sensors / (sensors + used.sum())) + floor)
    directions = np.column_stack([first, others @ turn[:, ::-1]])
    directions[:, 1:] *= np.sign(directions[np.abs(directions).argmax(axis=0), np.arange(sensors)])[1:]
    return Channels(filled[used].mean(axis=0), precision.astype(float), whitener @ directions, count)


def _shrunk(covariance: Floats, share: float) -> Floats:
    return (1 - share) * covariance + share * np.diag(np.diag(covariance))


def _interpolated(blocks: Signals) -> Floats:
    """Block means with each gap bridged along the unit's own history."""
    values = blocks.values.copy()
    places = np.arange(values.shape[1])
    for unit, sensor in zip(*np.nonzero(np.isnan(values).any(axis=1)), strict=True):
        series = values[unit, :, sensor]
        known = np.isfinite(series)
        series[:] = np.interp(places, places[known], series[known]) if known.any() else 0.0
    return values
