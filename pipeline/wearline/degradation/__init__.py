"""Degradation maths that fleets and wear studies share: path shapes and the mean/variance model."""

from wearline.degradation.mean_variance_model import MeanVarianceModel
from wearline.degradation.paths import exponential_shape
from wearline.degradation.section_fit import fit_mean_variance, mean_variance_curve

__all__ = ["MeanVarianceModel", "exponential_shape", "fit_mean_variance", "mean_variance_curve"]
