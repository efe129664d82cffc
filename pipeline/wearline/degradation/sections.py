"""Cross-sections of many units' histories: who is running at a time, at what level, and who has failed."""

from dataclasses import dataclass

import numpy as np

from wearline.core.arrays import Flags, Floats, Ints
from wearline.core.survival import product_limit

_SECTIONS = 48  # ample for a cubic, and cheap to refit in every draw


@dataclass(frozen=True)
class Sections:
    """Each unit's level at common times, with the span over which it was watched."""

    times: Floats
    levels: Floats  # (units, times), interpolated between readings
    running: Flags  # (units, times)
    entered: Floats  # (units,)
    left: Floats
    failed: Flags

    def failed_share(self, weights: Floats) -> Floats:
        """The Kaplan–Meier share failed by each time, with delayed entry, for each row of unit weights."""
        order = np.lexsort((~self.failed, self.left))
        watched = np.searchsorted(np.sort(self.entered), self.left[order], side="right") - np.arange(
            len(order)
        )
        # A unit that fails while it alone is watched says nothing on the share of the others.
        counted = self.failed & (watched > 1)[np.argsort(order)]
        entries = np.nextafter(self.entered, -np.inf)  # a unit is at risk at its first reading too
        return 1 - product_limit(self.left, counted, weights, entries).at(self.times)


def cut_sections(units: Ints, times: Floats, values: Floats, failed_at: Floats | None) -> Sections:
    """Cut the histories at the reading times if those are few, else at times spread over the data."""
    step = np.diff(units)
    if np.any((step < 0) | ((step == 0) & (np.diff(times) <= 0))):
        order = np.lexsort((values, times, units))
        units, times, values = units[order], times[order], values[order]
    starts = np.flatnonzero(np.diff(units, prepend=units[0] - 1))
    ends = np.append(starts[1:], len(units))
    failure = np.full(len(starts), np.nan) if failed_at is None else np.asarray(failed_at)[units[starts]]
    failed = np.isfinite(failure)
    entered = times[starts]
    left = np.where(failed, np.fmax(failure, entered), times[ends - 1])

    ordered = np.sort(times)
    cuts = ordered[np.diff(ordered, prepend=-np.inf) > 0]
    if len(cuts) > _SECTIONS:
        steps = np.linspace(0, 1, _SECTIONS)
        busy = ordered[np.round(steps * (len(ordered) - 1)).astype(int)]
        cuts = busy + (ordered[0] + steps * (ordered[-1] - ordered[0]) - busy) / 2
    levels = np.array([np.interp(cuts, times[a:b], values[a:b]) for a, b in zip(starts, ends, strict=True)])
    watched = np.where(failed[:, None], cuts < left[:, None], cuts <= left[:, None])
    return Sections(cuts, levels, watched & (cuts >= entered[:, None]), entered, left, failed)
