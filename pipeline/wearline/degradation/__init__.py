"""Degradation maths that fleets and wear studies share: path shapes and the mean/variance model."""

from wearline.degradation.mean_variance import MeanVarianceModel, fit_mean_variance, mean_variance_curve
from wearline.degradation.paths import exponential_shape

__all__ = ["MeanVarianceModel", "exponential_shape", "fit_mean_variance", "mean_variance_curve"]
