"""Notice histories that start worn or end sound, where the files do not say how they start or end."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from wearline.core.arrays import Flags, Floats
from wearline.core.notices import warning
from wearline.health.histories import Histories
from wearline.records.tally import Tally

_EDGE = 3  # rows, whose median is the level at one end of a history
_SIGNAL = 5  # a telling sensor travels so many times its noise over a life,
_ALIKE = 0.15  # and its level at failure typically lies within this share of that travel of the usual one
_WORN = 0.25  # of the travel, beyond which a start is odd
_SOUND = 0.4  # of the travel, short of which an end is odd
_FULL = 0.7  # lives of this share of the median show how new units differ,
_MARGIN = 1.5  # and a start may be this many times as worn as theirs


def edge_levels(histories: Histories) -> Floats:
    """(units, 3, sensors): the level at the start and at the end, and the noise; NaN for short histories."""
    reach = np.minimum(np.arange(_EDGE), histories.counts[:, None] - 1)
    first = histories.starts[:, None] + reach
    last = histories.last_rows[:, None] - reach
    start, end = (np.sort(histories.sensors[rows], axis=1) for rows in (first, last))
    levels = np.stack([start[:, _EDGE // 2], end[:, _EDGE // 2], (start[:, -1] - start[:, 0]) / 2], axis=1)
    levels[histories.counts < 2 * _EDGE] = np.nan
    return levels


@dataclass(frozen=True)
class Yardstick:
    """How far the telling sensors travel from new to failure."""

    sensors: list[int]
    new: list[float]
    travel: list[float]
    worn: float = _WORN  # the share of it beyond which a start is unlike that of any full life

    @classmethod
    def of(cls, levels: Floats, ages: Floats) -> Self:
        """From the `edge_levels` and ages of failed lives."""
        sensors = []
        new = []
        travel = []
        for at, own in enumerate(levels.transpose(2, 1, 0)):
            start, end, noise = own[:, np.isfinite(own).all(axis=0)]
            if len(start) < _EDGE:
                continue
            least_worn = np.quantile(start, 0.25 if np.median(end) > np.median(start) else 0.75)
            whole = np.median(end) - least_worn
            if abs(whole) > max(_SIGNAL * np.median(noise), np.median(np.abs(end - np.median(end))) / _ALIKE):
                sensors.append(at)
                new.append(float(least_worn))
                travel.append(float(whole))
        found = cls(sensors, new, travel)
        if not sensors:
            return found
        full = found._share(levels[ages >= _FULL * np.median(ages), 0])
        return replace(found, worn=max(_WORN, _MARGIN * float(np.quantile(np.nan_to_num(full), 0.95))))

    def count_worn_starts(
        self, levels: Floats, units: list[str], guessed: Flags, tally: Tally, short: Flags | bool = False
    ) -> None:
        """Name the lives that are `guessed` to start at their first reading, and do not look it.

        Less wear is needed to doubt one that failed after a `short` time.
        """
        odd = self._share(levels[:, 0]) > np.where(short, _WORN, self.worn)
        worn = [units[at] for at in np.flatnonzero(guessed & odd)]
        notice = warning(
            "worn_starts",
            "{count} dated histories seem to start mid-life, as their first readings are already worn: "
            "{units}. Ages count from the first reading, so theirs are too low. Give each unit's install "
            "date in `attributes`, its last renewal in `events`, or ages instead of dates",
        )
        tally.add(notice, len(worn), *worn)

    def ends_sound(self, levels: Floats) -> Flags:
        return self._share(levels[:, 1]) < _SOUND

    def count_sound_ends(self, levels: Floats, units: list[str], tally: Tally) -> None:
        """Name the units that count as failed, for want of a flag, and do not look it."""
        sound = [units[at] for at in np.flatnonzero(self.ends_sound(levels))]
        notice = warning(
            "sound_ends",
            "no flag says which units failed, so all count as failed, but {count} end far less worn than the "
            "others: {units}. If they are still running, add a column `failed`",
        )
        tally.add(notice, len(sound), *sound)

    def _share(self, levels: Floats) -> Floats:
        """How much of the way each unit has gone, by the median of the telling sensors that it has."""
        shares = np.ma.masked_invalid((levels[:, self.sensors] - self.new) / self.travel)
        return np.ma.median(shares, axis=1).filled(np.nan) if self.sensors else np.full(len(levels), np.nan)
