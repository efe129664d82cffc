"""The regression health index, as a scikit-learn transformer."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from wearline.core.arrays import Floats
from wearline.degradation.paths import exponential_shape


class HealthIndex(TransformerMixin, BaseEstimator):
    """Regress a falling target on the sensors: 1 for a new unit, 0 at failure.

    At the fraction of life u, `target` is "linear" (1 − u), "exponential" (1 − expm1(c·u)/expm1(c), with
    c the `curvature`) or "piecewise" (1 until u = `knee`, then a straight fall). `ridge` penalises the
    squared weights of the standardised sensors, for each row. A missing reading counts as the sensor's mean.

    Learnt: `coef_`, `intercept_`, `standard_errors_` and `mean_`.
    """

    def __init__(
        self, target: str = "exponential", curvature: float = 4.0, knee: float = 0.4, ridge: float = 0.001
    ) -> None:
        self.target = target
        self.curvature = curvature
        self.knee = knee
        self.ridge = ridge

    def fit(self, X: ArrayLike, y: ArrayLike, groups: ArrayLike | None = None) -> Self:
        """`y` is each row's fraction of life. Give its unit in `groups`, as a unit's rows are correlated."""
        sensors, fraction = validate_data(
            self, X, y, dtype=float, y_numeric=True, ensure_all_finite="allow-nan", ensure_min_samples=2
        )
        wanted = self._target(fraction)
        known = np.isfinite(sensors)
        self.mean_ = np.where(known, sensors, 0).sum(axis=0) / np.maximum(known.sum(axis=0), 1)
        centred = np.where(known, sensors - self.mean_, 0.0)
        scale = np.where(centred.any(axis=0), centred.std(axis=0), 1.0)
        centred /= scale
        inverse = np.linalg.pinv(centred.T @ centred + self.ridge * len(centred) * np.eye(len(scale)))
        weights = inverse @ (centred.T @ (wanted - wanted.mean()))
        residual = wanted - wanted.mean() - centred @ weights
        unit = np.arange(len(centred)) if groups is None else np.unique(groups, return_inverse=True)[1]
        pulls = np.column_stack([np.bincount(unit, column * residual) for column in centred.T]) @ inverse
        self.standard_errors_ = np.sqrt((pulls**2).sum(axis=0) * len(pulls) / max(len(pulls) - 1, 1)) / scale
        self.coef_ = weights / scale
        self.intercept_ = float(wanted.mean() - self.mean_ @ self.coef_)
        return self

    def transform(self, X: ArrayLike) -> Floats:
        check_is_fitted(self)
        sensors = validate_data(self, X, dtype=float, reset=False, ensure_all_finite="allow-nan")
        return (np.where(np.isnan(sensors), self.mean_, sensors) @ self.coef_ + self.intercept_)[:, None]

    def get_feature_names_out(self, input_features: object = None) -> Any:
        return np.array(["health_index"], dtype=object)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        tags.target_tags.required = True
        return tags

    def _target(self, fraction: Floats) -> Floats:
        if self.ridge < 0 or not 0 <= self.knee < 1:
            raise ValueError("ridge must not be negative, and knee must lie in [0, 1)")
        if self.target == "linear":
            return 1 - fraction
        if self.target == "exponential":
            return 1 - exponential_shape(fraction, self.curvature)
        if self.target == "piecewise":
            return np.minimum(1, (1 - fraction) / (1 - self.knee))
        raise ValueError(f"target must be linear, exponential or piecewise, not {self.target!r}")
