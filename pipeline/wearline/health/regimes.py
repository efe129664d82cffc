"""Find the operating regimes in a fleet's settings."""

from dataclasses import dataclass

import numpy as np

from wearline.core.arrays import Flags, Floats, Ints
from wearline.health.histories import Histories

_MOST_LEVELS = 24
_LEAST_UNITS = 4  # at each level of a unit's own setting, for that level to be a regime
_LEAST_SHARE = 0.005  # of the rows; a rarer combination of settings is no regime
_LEAST_EFFECT = 0.03  # of some sensor's variance; a setting that explains less is only jitter


@dataclass(frozen=True)
class Regimes:
    """Clusters of the settings that take distinct levels. The other settings are continuous."""

    centres: Floats  # (regimes, settings)
    reach: Floats  # (settings,): how far from its regime's centre a setting may lie
    stepped: Flags  # the settings that define regimes
    continuous: Flags  # the settings that sensors are regressed on
    per_unit: Flags  # the settings that differ between units more than within them

    def __len__(self) -> int:
        return len(self.centres)

    def distances(self, settings: Floats) -> Floats:
        """(rows, regimes): the largest distance of a known setting from the centre, in reaches."""
        distance = np.zeros((len(self), len(settings)))
        for column in np.flatnonzero(self.stepped | self.continuous | self.per_unit):
            gap = np.abs(settings[:, column] - self.centres[:, column, None]) / self.reach[column]
            np.fmax(distance, gap, out=distance)
        return distance.T

    def within_reach(self, settings: Floats) -> Floats:
        """A unit's own setting beyond the trained range counts as the nearest one that was trained."""
        if not self.per_unit.any():
            return settings
        slack = 0.999 * self.reach
        low = self.centres.min(axis=0) - slack
        high = self.centres.max(axis=0) + slack
        return np.where(self.per_unit, np.clip(settings, low, high), settings)

    def level_shares(self, column: int, values: Floats) -> Floats:
        """(values, levels): 1 at a stepped setting's level, shared in a straight line between two levels."""
        centres = self.centres[:, column]
        reach = self.reach[column]
        level = np.unique(np.round(centres / reach / 2), return_inverse=True)[1]
        each = np.arange(level.max() + 1)
        middles = np.bincount(level, centres) / np.bincount(level)
        place = np.interp(values, middles, each)
        nearest = np.nan_to_num(place).round()
        place = np.where(np.abs(values - middles[nearest.astype(int)]) <= 1.5 * reach, nearest, place)
        return np.maximum(1 - np.abs(place[:, None] - each), 0)

    def between(self, settings: Floats) -> Floats:
        """(rows, regimes): the shares of the regimes that surround each row; all 0 where none do."""
        found = np.zeros((len(settings), len(self)))
        stepped = np.flatnonzero(self.stepped).tolist()
        if not len(stepped):
            return found
        nearness = [
            self.level_shares(at, settings[:, at]) @ self.level_shares(at, self.centres[:, at]).T
            for at in stepped
        ]
        # Settings vary either on a grid, or together.
        for shares in (np.min(nearness, axis=0), np.prod(nearness, axis=0)):
            shares /= np.maximum(shares.sum(axis=1, keepdims=True), 1e-12)
            close = np.abs(shares @ self.centres - settings) <= self.reach
            fits = close[:, self.stepped | self.continuous].all(axis=1)
            found[fits] = shares[fits]
        return found


def find_regimes(histories: Histories) -> Regimes:
    """Split each setting at its gaps; the combinations of levels that occur are the regimes."""
    settings = histories.settings
    count = settings.shape[1]
    stepped, continuous, per_unit = (np.zeros(count, bool) for _ in range(3))
    level = np.zeros(settings.shape, np.int64)
    for column, values in enumerate(settings.T):
        known = np.isfinite(values)
        grid = (
            np.quantile(values[known], np.linspace(0.005, 0.995, 397), method="nearest")
            if known.any()
            else []
        )
        if len(grid) == 0 or grid[0] == grid[-1]:
            continue
        values = np.clip(values[known], grid[0], grid[-1])
        owner = histories.owner[known]
        per_unit[column] = _explained(owner, values[:, None]) > 0.5
        edges = _gaps(np.asarray(grid))
        bins = np.searchsorted(edges if len(edges) else np.unique(grid[20::40]), values)
        if not per_unit[column] and _explained(bins, histories.sensors[known]) < _LEAST_EFFECT:
            continue
        units_in_level = np.bincount(np.unique(bins * len(histories) + owner) // len(histories))
        stepped[column] = len(edges) > 0 and (not per_unit[column] or units_in_level.min() >= _LEAST_UNITS)
        continuous[column] = not stepped[column]
        level[known, column] = bins * stepped[column]
    if _sparse_grid(level[:, stepped & per_unit], histories.owner):
        continuous |= stepped & per_unit
        stepped &= ~per_unit
    members = _members(level[:, stepped], np.isnan(settings[:, stepped]).sum(axis=1) == 0)
    if not members:  # too many combinations to be regimes
        continuous |= stepped
        stepped = np.zeros(count, bool)
        members = [np.arange(len(settings))]
    centres = np.array([[_middle(values) for values in settings[rows].T] for rows in members])
    centres = centres.reshape(len(members), count)
    reach = np.array([_reach(settings[:, at], centres[:, at], members) for at in range(count)])
    return Regimes(centres, reach, stepped, continuous, per_unit)


def _sparse_grid(levels: Ints, owner: Ints) -> bool:
    """Whether the units' own settings leave some combination of levels empty, or nearly so.

    Their effects are then added up instead, so that a unit with a new combination can still be read.
    """
    if levels.shape[1] < 2:
        return False
    rows = np.column_stack([owner, levels])
    changes = rows[np.r_[True, np.diff(rows, axis=0).any(axis=1)]]
    units = np.unique(np.unique(changes, axis=0)[:, 1:], axis=0, return_counts=True)[1]
    return bool(len(units) < np.prod(levels.max(axis=0) + 1.0) or units.min() < _LEAST_UNITS)


def _gaps(grid: Floats) -> Floats:
    """The points between tight clusters of a setting's quantiles; none if it is continuous."""
    steps = np.diff(grid)
    cuts = np.flatnonzero(steps > 0.02 * (grid[-1] - grid[0]))
    widths = np.array([np.ptp(cluster) for cluster in np.split(grid, cuts + 1)])
    tight = 0 < len(cuts) < _MOST_LEVELS and np.all(np.maximum(widths[:-1], widths[1:]) < 2 * steps[cuts])
    return grid[cuts] + steps[cuts] / 2 if tight else np.empty(0)


def _explained(groups: Ints, columns: Floats) -> float:
    """The largest share of any column's variance that lies between groups, less what chance gives."""
    best = 0.0
    stride = max(1, len(groups) // 20_000)
    for values in columns[::stride].T:
        known = np.isfinite(values)
        if known.sum() < 3:
            continue
        values = np.clip(values[known], *np.quantile(values[known], [0.01, 0.99]))
        if np.ptp(values) > 0:
            values = values - values.mean()
            sizes, sums = (np.bincount(groups[::stride][known], w) for w in (None, values))
            between = np.sum(sums**2 / np.maximum(sizes, 1)) / np.sum(values**2)
            best = max(best, between - np.count_nonzero(sizes) / len(values))
    return best


def _members(levels: Ints, complete: Flags) -> list[Ints]:
    """The rows of each common combination of levels; none if these leave too many rows out."""
    rows = np.flatnonzero(complete)
    key = np.zeros(len(rows), np.int64)
    for column in levels[rows].T:
        key = np.unique(key * _MOST_LEVELS + column, return_inverse=True)[1]
    sizes = np.bincount(key)
    common = np.flatnonzero(sizes >= max(_LEAST_SHARE * len(rows), min(10, len(rows))))
    return [rows[key == regime] for regime in common] if sizes[common].sum() > 0.95 * len(rows) else []


def _middle(values: Floats) -> float:
    known = values[np.isfinite(values)]
    return float(np.quantile(known, [0.01, 0.99], method="nearest").mean()) if len(known) else 0.0


def _reach(values: Floats, centres: Floats, members: list[Ints]) -> float:
    gaps = np.concatenate([np.abs(values[rows] - at) for rows, at in zip(members, centres, strict=True)])
    spread = np.nanquantile(gaps, 0.99) if np.isfinite(gaps).any() else np.inf
    return float(max(1.6 * spread, 0.02 * np.ptp(centres)) or 0.01 * abs(centres[0]) or 1e-9)
