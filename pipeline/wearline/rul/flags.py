"""Reasons to distrust a unit's forecast."""

from dataclasses import dataclass

import numpy as np

from wearline.core.arrays import Flags, Floats
from wearline.health.histories import Histories
from wearline.rul.preprocessor import View

MEANINGS = {
    "unseen_regime": "It ran at settings that the training units never came near.",
    "shifted": "When new it read unlike any training unit on some sensors, so only their changes count.",
    "out_of_range": "Its recent readings lie outside anything seen in training.",
    "unexplained": "Its history fits none of the ways in which the training units wore.",
    "sudden_change": "Most sensors jumped in its last reading, which was set aside. Inspect the unit.",
    "sensor_fault": "A sensor has gone silent, stuck or wild. The other sensors stand in for it.",
    "older_than_fleet": "It is older than any training unit, so its forecast is an extrapolation.",
    "short_history": "It has few usable readings, so its forecast rests mostly on its age.",
    "silent": "It has missed several readings. Its risk counts the time since, as if it had run on.",
}


@dataclass(frozen=True)
class FlagLimits:
    """What held-out training units stayed within."""

    misfit: float
    stray: float
    oldest: float
    readings: float = 5.0  # fewer make a short history
    recent_rows: int = 10
    level_rows: int = 5  # whose mean is held against the training range
    margin: float = 0.05  # of that range, by which a level may pass it
    odd_share: float = 0.1  # of all rows may be at unseen settings
    recent_odd_share: float = 0.25  # of the recent rows may be so, or wild
    usually_read: float = 0.75  # a sensor that had readings in more rows than this can fall silent


def fit_limits(misfit: Floats, stray: Floats, histories: Histories) -> FlagLimits:
    """A little beyond the 99th percentile of held-out histories."""
    return FlagLimits(
        max(float(np.quantile(misfit, 0.99)) + 1, 3.5),
        float(np.quantile(stray, 0.99)) + 0.1,
        float(histories.ages.max()),
        min(float(np.quantile(histories.position + 1, 0.05, method="lower")), FlagLimits.readings),
    )


def raise_flags(limits: FlagLimits, view: View, misfit: Floats) -> dict[str, Flags]:
    """For whole histories, each flag of `MEANINGS` that needs no calendar."""
    readings = view.readings
    histories = readings.histories
    cleaned = readings.cleaned
    cleaner = view.preprocessor.conditioner.cleaner
    last = histories.last_rows
    window = np.maximum(last[:, None] - np.arange(limits.recent_rows), histories.starts[:, None])
    known = np.isfinite(cleaned.values[window])
    usable = view.complete.count.sum(axis=1)
    level = view.complete.recent(limits.level_rows)
    margin = limits.margin * (cleaner.high - cleaner.low)
    outside = ((level < cleaner.low - margin) | (level > cleaner.high + margin)).any(axis=1) & (usable > 0)
    silent = ~known.any(axis=1) & known.any(axis=(1, 2))[:, None] & (cleaner.known > limits.usually_read)
    often_unseen = np.bincount(histories.owner, readings.unseen) > limits.odd_share * histories.counts
    return {
        "unseen_regime": often_unseen | (readings.unseen[window].mean(axis=1) > limits.recent_odd_share),
        "shifted": view.offsets.any(axis=1),
        "out_of_range": outside | (cleaned.wild[window].mean(axis=1) > limits.recent_odd_share).any(axis=1),
        "unexplained": (misfit > limits.misfit) | (view.stray > limits.stray),
        "sudden_change": cleaned.spikes[last].sum(axis=1) > np.isfinite(cleaned.values[last]).sum(axis=1),
        "sensor_fault": silent.any(axis=1) & (histories.counts >= limits.recent_rows),
        "older_than_fleet": histories.ages > limits.oldest,
        "short_history": usable < (limits.readings - 0.5) * cleaner.known.mean(),
    }
