"""Reasons to distrust a unit's forecast."""

from dataclasses import dataclass

import numpy as np

from wearline.core.arrays import Flags, Floats
from wearline.health.cleaning import Cleaner
from wearline.health.conditioning import Readings
from wearline.health.normaliser import UNSEEN
from wearline.rul.signals import Signals

MEANINGS = {
    "unseen_regime": "It ran at settings that the training units never saw. Those readings were left out.",
    "out_of_range": "Its recent readings lie outside anything seen in training.",
    "unexplained": "Its history fits none of the ways in which the training units wore.",
    "sudden_change": "Most sensors jumped in its last reading, which was set aside. Inspect the unit.",
    "sensor_fault": "A sensor has gone silent, stuck or wild. The other sensors stand in for it.",
    "older_than_fleet": "It is older than any training unit, so its forecast is an extrapolation.",
    "short_history": "It has fewer than five usable readings, so its forecast rests mostly on its age.",
}
_RECENT = 10  # rows


@dataclass(frozen=True)
class Limits:
    """What held-out training units stayed within."""

    misfit: float
    stray: float
    oldest: float


def fit_limits(misfit: Floats, stray: Floats, oldest: float) -> Limits:
    """A little beyond the 99th percentile of held-out histories."""
    return Limits(
        max(float(np.quantile(misfit, 0.99)) + 1, 3.5), float(np.quantile(stray, 0.99)) + 0.1, oldest
    )


def raise_flags(
    limits: Limits, cleaner: Cleaner, readings: Readings, complete: Signals, misfit: Floats, stray: Floats
) -> dict[str, Flags]:
    """Each flag of `MEANINGS`, for whole histories."""
    histories, cleaned = readings.histories, readings.cleaned
    last = histories.starts + histories.counts - 1
    window = np.maximum(last[:, None] - np.arange(_RECENT), histories.starts[:, None])
    unseen = readings.regime == UNSEEN
    known = np.isfinite(cleaned.values[window])
    usable = complete.count.sum(axis=1)
    recent, margin = complete.recent(5), 0.05 * (cleaner.high - cleaner.low)
    outside = ((recent < cleaner.low - margin) | (recent > cleaner.high + margin)).any(axis=1) & (usable > 0)
    jumped = cleaned.spikes[last].sum(axis=1)
    silent = ~known.any(axis=1) & (known.sum(axis=(1, 2)) > 0)[:, None] & (cleaner.known > 0.75)
    return {
        "unseen_regime": (np.bincount(histories.owner, unseen) > 0.1 * histories.counts)
        | (unseen[window].mean(axis=1) > 0.25),
        "out_of_range": outside | (cleaned.wild[window].mean(axis=1) > 0.25).any(axis=1),
        "unexplained": (misfit > limits.misfit) | (stray > limits.stray),
        "sudden_change": jumped > np.isfinite(cleaned.values[last]).sum(axis=1),
        "sensor_fault": silent.any(axis=1) & (histories.counts >= _RECENT),
        "older_than_fleet": histories.ages > limits.oldest,
        "short_history": usable < 4.5 * cleaner.known.mean(),
    }
