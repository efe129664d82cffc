"""Reasons to distrust a unit's forecast."""

from dataclasses import dataclass

import numpy as np

from wearline.core.arrays import Flags, Floats
from wearline.health.conditioning import Readings
from wearline.health.histories import Histories
from wearline.rul.experts import View

MEANINGS = {
    "unseen_regime": "It ran at settings that the training units never came near.",
    "shifted": "When new it read unlike any training unit on some sensors, so only their changes count.",
    "out_of_range": "Its recent readings lie outside anything seen in training.",
    "unexplained": "Its history fits none of the ways in which the training units wore.",
    "sudden_change": "Most sensors jumped in its last reading, which was set aside. Inspect the unit.",
    "sensor_fault": "A sensor has gone silent, stuck or wild. The other sensors stand in for it.",
    "older_than_fleet": "It is older than any training unit, so its forecast is an extrapolation.",
    "short_history": "It has few usable readings, so its forecast rests mostly on its age.",
}
_RECENT = 10  # rows


@dataclass(frozen=True)
class FlagLimits:
    """What held-out training units stayed within."""

    misfit: float
    stray: float
    oldest: float
    readings: float = 5.0  # fewer make a short history


def fit_limits(misfit: Floats, stray: Floats, histories: Histories) -> FlagLimits:
    """A little beyond the 99th percentile of held-out histories."""
    return FlagLimits(
        max(float(np.quantile(misfit, 0.99)) + 1, 3.5),
        float(np.quantile(stray, 0.99)) + 0.1,
        float(histories.ages.max()),
        min(float(np.quantile(histories.position + 1, 0.05, method="lower")), FlagLimits.readings),
    )


def raise_flags(limits: FlagLimits, readings: Readings, view: View, misfit: Floats) -> dict[str, Flags]:
    """Each flag of `MEANINGS`, for whole histories."""
    histories, cleaned = readings.histories, readings.cleaned
    cleaner, complete, last = view.experts.conditioner.cleaner, view.complete, histories.last_rows
    window = np.maximum(last[:, None] - np.arange(_RECENT), histories.starts[:, None])
    unseen = readings.unseen
    known = np.isfinite(cleaned.values[window])
    usable = complete.count.sum(axis=1)
    recent, margin = complete.recent(5), 0.05 * (cleaner.high - cleaner.low)
    outside = ((recent < cleaner.low - margin) | (recent > cleaner.high + margin)).any(axis=1) & (usable > 0)
    jumped = cleaned.spikes[last].sum(axis=1)
    silent = ~known.any(axis=1) & (known.sum(axis=(1, 2)) > 0)[:, None] & (cleaner.known > 0.75)
    return {
        "unseen_regime": (np.bincount(histories.owner, unseen) > 0.1 * histories.counts)
        | (unseen[window].mean(axis=1) > 0.25),
        "shifted": view.offsets.any(axis=1),
        "out_of_range": outside | (cleaned.wild[window].mean(axis=1) > 0.25).any(axis=1),
        "unexplained": (misfit > limits.misfit) | (view.stray > limits.stray),
        "sudden_change": jumped > np.isfinite(cleaned.values[last]).sum(axis=1),
        "sensor_fault": silent.any(axis=1) & (histories.counts >= _RECENT),
        "older_than_fleet": histories.ages > limits.oldest,
        "short_history": usable < (limits.readings - 0.5) * cleaner.known.mean(),
    }
