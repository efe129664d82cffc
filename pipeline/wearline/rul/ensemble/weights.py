"""Weigh the members by how their blends did on held-out units."""

from itertools import combinations_with_replacement

import numpy as np
from scipy.special import softmax

from wearline.core.arrays import Flags, Floats
from wearline.rul.ensemble.calibration import Ensemble, calibrate
from wearline.rul.ensemble.scoring import CensoredLogScore
from wearline.rul.requirements import FEW_FAILURES

Blend = tuple[str, ...]  # members with equal shares; one that stands twice has two

_SHARES = 5  # weights are tried in fifths
_SHORTLIST = 6  # members, whose 252 blends are all tried; a dozen members would have 4,368
_STRETCHES = np.array([0.6, 0.75, 0.88, 1, 1.13, 1.35, 1.7, 2.2])  # each blend is scored at its best of these
_RESAMPLES = 200
_LEAST_WEIGHT = 0.15  # a smaller weight is mostly luck
_SECOND_PATH = "index"  # it repeats the path model, so with few failures it takes part only as the best


class Stacking:
    """The members' held-out forecasts, from which an ensemble can be fitted to any of the units."""

    def __init__(self, score: CensoredLogScore, forecasts: dict[str, Floats]) -> None:
        self.score = score
        self.members = list(forecasts)
        self._working = score.scale.to_working(np.array(list(forecasts.values())))
        self._coarse = np.ascontiguousarray(self._working[..., ::2])  # these levels suffice for a blend
        self._known: dict[Blend, Floats] = {}

    def alone(self, member: str) -> Floats:
        """Each unit's loss under this member by itself, at its best stretch."""
        losses = self._losses((member,) * _SHARES)
        return losses[losses.sum(axis=1).argmin()]

    def fit(self, units: Flags, seed: int) -> Ensemble:
        """From these units alone. Blends count by their likelihood, in resamples so that no unit rules."""
        landmarks = self.score.landmarks
        failures, per_failure = landmarks.failures_among(units[landmarks.unit])
        counted = units[: landmarks.unit.max() + 1]
        blends = list(combinations_with_replacement(self._shortlist(counted, failures), _SHARES))
        resamples = np.random.default_rng(seed).exponential(size=(len(counted), _RESAMPLES))
        losses = np.array([self._losses(blend) for blend in blends])
        totals = (losses @ (resamples * counted[:, None])).min(axis=1) / per_failure
        weights = softmax(-totals, axis=0).mean(axis=1) @ np.array([self._weights(each) for each in blends])
        weights[weights < min(_LEAST_WEIGHT, weights.max())] = 0
        weights /= weights.sum()
        named = dict(zip(self.members, weights.tolist(), strict=True))
        return calibrate(named, np.tensordot(weights, self._working, 1), self.score, units)

    def _shortlist(self, counted: Flags, failures: int) -> list[str]:
        """Of too many members, forward selection takes the best, and then those that add most to it."""

        def total(blend: Blend) -> float:
            return float((self._losses(blend) @ counted).min())

        best = min(self.members, key=lambda name: total((name,) * _SHARES))
        rivals = [
            name for name in self.members if name != _SECOND_PATH or name == best or failures >= FEW_FAILURES
        ]
        if len(rivals) <= _SHORTLIST:
            return rivals
        chosen = [best]
        while len(chosen) < _SHORTLIST:
            others = [name for name in rivals if name not in chosen]
            chosen.append(min(others, key=lambda name: total((*chosen, name))))
        return [name for name in rivals if name in chosen]

    def _weights(self, blend: Blend) -> Floats:
        return np.array([blend.count(name) for name in self.members]) / len(blend)

    def _losses(self, blend: Blend) -> Floats:
        """(stretches, units)"""
        if blend not in self._known:
            working = np.tensordot(self._weights(blend), self._coarse, 1)
            self._known[blend] = self.score.by_unit(working, _STRETCHES)
        return self._known[blend]
