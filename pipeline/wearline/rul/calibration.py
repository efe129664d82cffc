"""Blend the path model with the learner, and size the result by what held-out units showed."""

from dataclasses import dataclass

import numpy as np

from wearline.core.arrays import Floats, Ints
from wearline.rul.distribution import SCORES, Distributions, at_scores

_MIDDLE = len(SCORES) // 2
_INNER, _OUTER = 1.6449, 2.3263  # normal scores of the 90 % and 98 % intervals
_TRUSTED_UNITS = 20  # with fewer failures than this, held-out units may widen an interval but not narrow it


@dataclass(frozen=True)
class Opinions:
    """The two forecasts of each history, on the working scale."""

    path: Floats  # (cuts, levels)
    learner: Floats  # (cuts, levels)
    trust: Floats  # (cuts,): 1 where the learner saw such histories in training, falling to 0 beyond them

    def blend(self, weight: float) -> Floats:
        """The weighted mean of the quantiles, which keeps one peak where a mixture would have two."""
        return self.path + (weight * self.trust)[:, None] * (self.learner - self.path)


@dataclass(frozen=True)
class Calibration:
    learner_weight: float
    medians: Floats  # forecast medians at which the stretch is known
    stretch: Floats  # of each quantile's distance from the median
    tail_stretch: float  # of the further distance beyond the 90 % interval

    def apply(self, opinions: Opinions) -> Floats:
        blend = opinions.blend(self.learner_weight)
        median, inner = blend[:, _MIDDLE, None], at_scores(blend, np.clip(SCORES, -_INNER, _INNER))
        distance = inner - median + self.tail_stretch * (blend - inner)
        return median + np.interp(median, self.medians, self.stretch) * distance


def fit_calibration(opinions: Opinions, truth: Floats, weights: Floats, units: int) -> Calibration:
    """From out-of-fold forecasts of `units` failed units: the blend of least CRPS, stretched to cover 90 %.

    Each choice is drawn towards doing nothing when units are few, and the coverage aimed at is raised by
    1/2n, much as in conformal prediction.
    """
    candidates = np.linspace(0, 1, 11)
    losses = [Distributions(opinions.blend(share)).crps(truth) @ weights for share in candidates]
    learner_weight = float(candidates[np.argmin(losses)] * units / (units + 10))
    blend = opinions.blend(learner_weight)
    median = blend[:, _MIDDLE]
    error = np.abs(truth - median)
    side = (truth > median).astype(int)
    inner, outer = (
        np.abs(at_scores(blend, np.array([-score, score]))[np.arange(len(side)), side] - median) + 1e-9
        for score in (_INNER, _OUTER)
    )

    def quantile(values: Floats, level: float, rows: Ints | slice = slice(None)) -> float:
        raised = min(level * (1 + 0.5 / units), max(level, 0.95))
        return float(np.quantile(values[rows], raised, weights=weights[rows], method="inverted_cdf"))

    bands = np.array_split(np.argsort(median, kind="stable"), min(3, len(median)))
    overall, local = quantile(error / inner, 0.9), units / (units + 30)
    stretch = np.array([local * quantile(error / inner, 0.9, band) + (1 - local) * overall for band in bands])
    stretch = np.clip(stretch, 0.7 if units >= _TRUSTED_UNITS else 1 + 2 / units, 10.0)
    medians = np.array([np.median(median[band]) for band in bands])
    beyond = (error / np.interp(median, medians, stretch) - inner) / np.maximum(outer - inner, 1e-9)
    return Calibration(learner_weight, medians, stretch, float(np.clip(quantile(beyond, 0.98), 1, 3)))
