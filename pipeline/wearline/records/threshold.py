"""End of life as a sensor's crossing of a limit."""

from dataclasses import dataclass

import numpy as np

from wearline.core.arrays import Floats

_WINDOW = 5  # readings from a crossing on, most of which must lie beyond the limit
_RECENT = 10  # steps before a last reading,
_REACH = 4  # which may cross by so many times the largest of them


@dataclass(frozen=True)
class Threshold:
    sensor: str
    limit: float
    rising: bool

    def beyond(self, values: Floats) -> Floats:
        """How far past the limit each reading is; negative before it."""
        return values - self.limit if self.rising else self.limit - values

    def crossing(self, values: Floats) -> int | None:
        """The first reading at or past the limit that is no spike: the next, and most that follow, are too.

        Nothing can confirm a life's last reading, so it counts if the limit was within reach before it.
        """
        known = np.flatnonzero(np.isfinite(values))
        beyond = self.beyond(values[known])
        past = beyond >= 0
        for at in np.flatnonzero(past[:-1] & past[1:]).tolist():
            if past[at : at + _WINDOW].mean() > 0.5:
                return int(known[at])
        if not past[-1:].any():
            return None
        steps = np.diff(_without_spikes(beyond[~past])[-_RECENT - 1 :])
        return int(known[-1]) if not len(steps) or -beyond[-2] <= _REACH * steps.max() else None


def _without_spikes(values: Floats) -> Floats:
    """The running median of three, which leaves a steady rise or fall as it is."""
    if len(values) < 3:
        return values
    return np.r_[values[0], np.median([values[:-2], values[1:-1], values[2:]], axis=0), values[-1]]
