"""Find the sensors on which a unit started out unlike any training unit, as an offset or a new batch does."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from wearline.core.arrays import Flags, Floats, Ints
from wearline.rul.signals import Signals

_FALSE_ALARM = 1e-4  # for each sensor
_FOLDS = 5


@dataclass(frozen=True)
class Starts:
    """How the training units read when new."""

    mean: Floats
    covariance: Floats
    noise: Floats  # the variance of one reading
    readings: float  # how many a training unit's level usually rests on
    watched: Flags  # the sensors that can be offset; a counter cannot
    limit: float  # in standard deviations from what the other sensors suggest
    typical_life: float
    # All three in typical lives:
    memory: float = 0.08  # of the level when new
    young: float = 0.15  # a history that starts later shows nothing of the level when new
    settled: float = 0.05  # a shorter history is not comparable with the training units' levels

    def offsets(self, blocks: Signals) -> Floats:
        """(cuts, sensors): by how much each shifted sensor reads high, and 0 for the others.

        The oddest sensor is set aside until the rest agree. They then say what it should have read.
        """
        levels, counts = _early_levels(blocks, self.typical_life, self.memory, self.young)
        departures = levels - self.mean
        offsets = np.zeros(levels.shape)
        known = np.isfinite(levels) & self.watched & (blocks.age >= self.settled * self.typical_life)[:, None]
        doubtful = np.flatnonzero(known.any(axis=1))
        trusted = known.copy()
        while len(doubtful):
            odd = np.abs(self.oddness(departures[doubtful], counts[doubtful], trusted[doubtful]))
            doubtful = doubtful[odd.max(axis=1) > self.limit]
            odd = odd[odd.max(axis=1) > self.limit]
            trusted[doubtful, odd.argmax(axis=1)] = False
        for cut in np.flatnonzero((known != trusted).any(axis=1)):
            rest = trusted[cut]
            shifted = known[cut] & ~trusted[cut]
            system = self._covariances(counts[[cut]])[0][np.ix_(rest, rest)]
            expected = self.covariance[np.ix_(shifted, rest)] @ np.linalg.solve(system, departures[cut, rest])
            offsets[cut, shifted] = departures[cut, shifted] - expected
        return offsets

    def oddness(self, departures: Floats, counts: Floats, trusted: Flags) -> Floats:
        """In standard deviations, each trusted sensor's departure from what the others suggest."""
        found = np.zeros(departures.shape)
        eye = np.eye(len(self.mean))
        for rows in np.array_split(np.arange(len(counts)), 1 + len(counts) * eye.size // 2_000_000):
            pairs = trusted[rows, :, None] & trusted[rows, None, :]
            precision = np.linalg.inv(np.where(pairs, self._covariances(counts[rows]), eye))
            weighted = np.einsum("cij,cj->ci", precision, np.where(trusted[rows], departures[rows], 0.0))
            found[rows] = weighted / np.sqrt(np.diagonal(precision, axis1=1, axis2=2))
        return found

    def _covariances(self, counts: Floats) -> Floats:
        """A level that rests on fewer readings than usual is noisier."""
        extra = np.maximum(1 / counts - 1 / self.readings, 0)
        return self.covariance + np.diag(self.noise) * extra[:, None, None]


def fit_starts(
    blocks: Signals, groups: Ints, noise: Floats, counters: Flags | None, typical_life: float
) -> Starts | None:
    """None if too few training units were seen when new. The limit is beyond what held-out `groups` reach."""
    levels, counts = _early_levels(blocks, typical_life, Starts.memory, Starts.young)
    seen = np.isfinite(levels).any(axis=1)
    levels = levels[seen]
    counts = counts[seen]
    known = np.isfinite(levels)
    watched = (known.sum(axis=0) >= _FOLDS) & (True if counters is None else ~counters)
    if not watched.any():
        return None

    def fit(rows: Flags, limit: float) -> Starts:
        mean = np.where(known, levels, 0)[rows].sum(axis=0) / np.maximum(known[rows].sum(axis=0), 1)
        departures = np.where(known, levels - mean, 0.0)[rows]
        covariance = departures.T @ departures / (rows.sum() - 1)
        # Each sensor gets more variance of its own, the fewer units there are to learn the others' part from.
        share = len(mean) / (len(mean) + rows.sum())
        own = 1 / np.diag(np.linalg.inv(covariance + np.diag(share * np.diag(covariance) + 1e-6)))
        return Starts(
            mean,
            covariance + np.diag(share * own + 1e-6),
            noise,
            float(np.median(counts)),
            watched,
            limit,
            typical_life,
        )

    oddest = []
    fold_of = np.unique(groups[seen], return_inverse=True)[1] % _FOLDS
    for held in (fold_of == fold for fold in np.unique(fold_of) if np.sum(fold_of != fold) > 1):
        rest = fit(~held, 0.0)
        oddest += list(
            np.abs(rest.oddness(levels[held] - rest.mean, counts[held], known[held] & watched)).max(axis=1)
        )
    by_chance = -stdtrit(len(levels) - 1, _FALSE_ALARM / 2)
    return fit(np.ones(len(levels), bool), float(max(by_chance, 1.2 * np.quantile(oddest or [0.0], 0.98))))


def _early_levels(blocks: Signals, typical_life: float, memory: float, young: float) -> tuple[Floats, Floats]:
    """Each sensor's level when new, NaN if unseen, and about how many readings that rests on."""
    time = blocks.time / typical_life
    weight = blocks.count * np.exp(-time / memory) * (time < young)
    known = np.isfinite(blocks.values)
    with np.errstate(invalid="ignore"):
        levels = np.einsum("cb,cbk->ck", weight, np.where(known, blocks.values, 0.0))
        levels /= np.einsum("cb,cbk->ck", weight, known * 1.0)
    return levels, np.maximum(weight.sum(axis=1), 1)
