"""What a fleet model of stored format 1 needs for its forecasts: it blends two members by its own rules."""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, logsumexp

from wearline.core.arrays import Floats
from wearline.rul.age import AgeModel
from wearline.rul.distribution import MASS, SCORE_90, SCORES, at_scores
from wearline.rul.members.network import Network
from wearline.rul.path_model.posterior import PathModel
from wearline.rul.preprocessor import View


@dataclass(frozen=True)
class Calibration:
    learner_weight: float
    medians: Floats  # forecast medians at which the stretch is known
    stretch: Floats  # of each quantile's distance from the median
    tail_stretch: float  # of the further distance beyond the 90 % interval

    def forecast(self, paths: PathModel, network: Network, view: View, limit: Floats) -> Floats:
        """Cut off at `limit` only where the tail decides the mean."""
        scale = view.preprocessor.age.scale
        mean, spread, outside = network.predict(view.smooth_features)
        outside[~view.complete.count.any(axis=1)] = np.inf
        # The network counts for less, the further outside its training range.
        weight = self.learner_weight * np.exp(-((outside / 0.5) ** 2))
        path = scale.to_working(view.posterior(paths).quantiles)
        blend = path + weight[:, None] * (mean[:, None] + spread[:, None] * SCORES - path)
        median = blend[:, [len(SCORES) // 2]]
        inner = at_scores(blend, np.clip(SCORES, -SCORE_90, SCORE_90))
        distance = inner - median + self.tail_stretch * (blend - inner)
        whole = scale.to_remaining(median + np.interp(median, self.medians, self.stretch) * distance)
        cut = np.minimum(whole, limit)
        return np.where((whole @ MASS > 1.05 * cut @ MASS)[:, None], cut, whole)


def age_from_paths(paths: PathModel) -> AgeModel:
    """The format has no model of age alone, so take the path model's lognormal lives.

    The oldest age is stored with the flags' limits, and is filled in from there.
    """
    population = paths.population
    typical = paths.typical_life
    times = typical * np.geomspace(1e-4, 1e3, 2000)
    scores = (np.log(times)[:, None] - population.means[:, 0]) / np.sqrt(population.covariances[:, 0, 0])
    hazard = (
        np.maximum(-logsumexp(log_ndtr(-scores), b=population.shares, axis=1), 0) + 1e-9 * times / typical
    )
    return AgeModel(np.r_[0, times], np.r_[0, hazard], typical, np.inf, population.failures)
