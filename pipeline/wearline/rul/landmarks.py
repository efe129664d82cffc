"""Moments in service at which to forecast, with what followed them."""

from dataclasses import dataclass

import numpy as np

from wearline.core.arrays import Flags, Floats, Ints
from wearline.health.conditioning import Readings

_MOST_UNUSUAL = 20.0  # how much likelier a row with unusual readings may be drawn


@dataclass(frozen=True)
class Landmarks:
    """A weighted sample of all readings that a later one followed, in failed and running units alike."""

    unit: Ints
    age: Floats
    left: Floats  # the time for which the unit was watched afterwards
    failed: Flags  # whether that time ended in failure
    weight: Floats  # the time in service that each stands for

    def __len__(self) -> int:
        return len(self.unit)

    def take(self, chosen: Ints | Flags) -> "Landmarks":
        return Landmarks(*(column[chosen] for column in vars(self).values()))

    def failures_among(self, chosen: Flags) -> tuple[int, float]:
        """How many units of these landmarks failed, and the weight of one such unit's landmarks."""
        ended = chosen & self.failed
        count = len(np.unique(self.unit[ended]))
        return count, float(self.weight @ ended / count)


def draw_landmarks(readings: Readings, weights: Floats, count: int, seed: int) -> tuple[Ints, Landmarks]:
    """The rows and landmarks of about `count` readings of failed units, and up to thrice that of others.

    What is rare is drawn more often and weighted less: a failure's last rows, and unusual readings.
    """
    histories = readings.histories
    random = np.random.default_rng(seed)
    owner = histories.owner
    failed = histories.failed[histories.owner]
    spacing = histories.lives.spacing()
    # The gap before a reading, unlike the gap after it, does not depend on what followed.
    gap = np.where(histories.position > 0, np.diff(histories.time, prepend=0), spacing)
    service = weights[owner] * np.minimum(gap, 4 * spacing) * (histories.time < histories.ages[owner])
    unusual = np.minimum(1 + np.nansum(np.maximum(readings.normal**2 - 9, 0), axis=1), _MOST_UNUSUAL)
    near_end = 1 + 2 / (histories.counts[owner] - histories.position)
    odds = service[~failed].sum() / max(service[failed].sum(), 1e-300)
    chance = np.zeros(len(owner))
    for rows, size, favour in ((failed, count, near_end), (~failed, count * min(odds, 3), unusual)):
        wanted = (service * favour)[rows]
        chance[rows] = np.minimum(size * wanted / max(wanted.sum(), 1e-300), 1)
    drawn = np.flatnonzero(np.diff(np.floor(np.cumsum(chance) + random.random()), prepend=0) > 0)
    unit = owner[drawn]
    age = histories.time[drawn]
    left = histories.ages[unit] - age
    return drawn, Landmarks(unit, age, left, failed[drawn], service[drawn] / chance[drawn])


def join_landmarks(parts: list[Landmarks]) -> Landmarks:
    return Landmarks(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))
