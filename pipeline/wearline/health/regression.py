"""The ridge regression behind the health index. Only its errors and diagnostics load statsmodels."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from wearline.core.arrays import Floats


@dataclass(frozen=True)
class Regression:
    weights: Floats  # for each unit of a sensor
    intercept: float
    mean: Floats  # of each sensor, which stands in for a missing reading
    scale: Floats
    design: Floats  # the standardised sensors; all 0 for a constant one
    inverse: Floats  # of the penalised normal matrix
    wanted: Floats
    residual: Floats

    def errors(self, groups: ArrayLike | None) -> Floats:
        """The weights' standard errors, clustered by `groups`. Without them each row is its own cluster."""
        from statsmodels.stats.sandwich_covariance import cov_cluster

        cluster = np.arange(len(self.design)) if groups is None else np.unique(groups, return_inverse=True)[1]
        if not (count := cluster.max()):
            return np.full(len(self.weights), np.nan)
        scores = self.design * self.residual[:, None]
        covariance = cov_cluster((scores, self.inverse), cluster, use_correction=False)
        return np.sqrt(np.diag(covariance).clip(0) * (count + 1) / count) / self.scale

    def diagnostics(self) -> dict[str, float]:
        """Of the fit, and of its residuals in the order of the rows."""
        from statsmodels.stats.stattools import durbin_watson, jarque_bera

        varying = self.design[:, self.design.any(axis=0)]
        skew, kurtosis = jarque_bera(self.residual)[2:]
        return {
            "r_squared": float(1 - self.residual.var() / self.wanted.var()),
            "durbin_watson": float(durbin_watson(self.residual)),
            "skew": float(skew),
            "kurtosis": float(kurtosis),
            "condition_number": float(np.sqrt(np.linalg.cond(varying.T @ varying))) if varying.size else 1.0,
        }


def regress(sensors: Floats, wanted: Floats, ridge: float) -> Regression:
    """`ridge` penalises the squared weights of the standardised sensors, for each row."""
    known = np.isfinite(sensors)
    mean = np.where(known, sensors, 0).sum(axis=0) / np.maximum(known.sum(axis=0), 1)
    # A constant's mean is rounded, so only the readings themselves can tell that it is one.
    varies = np.fmax.reduce(sensors) > np.fmin.reduce(sensors)
    design = np.where(known & varies, sensors - mean, 0.0)
    scale = np.where(varies, design.std(axis=0), 1.0)
    design /= scale
    inverse = np.linalg.pinv(design.T @ design + ridge * len(design) * np.eye(len(scale)))
    standard = varies * (inverse @ (design.T @ (wanted - wanted.mean())))
    weights = standard / scale
    residual = wanted - wanted.mean() - design @ standard
    return Regression(
        weights, float(wanted.mean() - mean @ weights), mean, scale, design, inverse, wanted, residual
    )
