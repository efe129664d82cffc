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

    It is a scikit-learn transformer. A missing reading counts as the sensor's mean.

    Parameters
    ----------
    target : {"exponential", "linear", "piecewise"}, default "exponential"
        At the fraction of life u: 1 − expm1(c·u)/expm1(c); 1 − u; or 1 until u = `knee`, then a straight
        fall.
    curvature : float, default 4.0
        The c of the exponential target.
    knee : float, default 0.4
        Where the piecewise target starts to fall, in [0, 1).
    ridge : float, default 0.001
        Penalises the squared weights of the standardised sensors, for each row.

    Attributes
    ----------
    coef_, standard_errors_ : ndarray of shape (sensors,)
        The index per unit of each sensor, and its standard error.
    intercept_ : float
        The index when every sensor reads 0.
    mean_ : ndarray of shape (sensors,)
        Each sensor's mean in training.

    References
    ----------
    Zhao, Zong, Wang, Wang and Jiao, "Reliability evaluation of aerospace engines based on performance
    degradation distribution".

    docs/fleet-method.md, "2. The health index".

    Examples
    --------
    >>> import numpy as np
    >>> from wearline.health import HealthIndex
    >>> used = np.linspace(0, 1, 50)
    >>> heat = 20 + 5 * used[:, None]  # simulated
    >>> HealthIndex(target="linear").fit(heat, used).transform([[20.0], [24.0]]).round(2).tolist()
    [[1.0], [0.2]]
    """

    def __init__(
        self, target: str = "exponential", curvature: float = 4.0, knee: float = 0.4, ridge: float = 0.001
    ) -> None:
        self.target = target
        self.curvature = curvature
        self.knee = knee
        self.ridge = ridge

    def fit(self, X: ArrayLike, y: ArrayLike, groups: ArrayLike | None = None) -> Self:
        """Learn the sensors' weights.

        Parameters
        ----------
        X : array-like of shape (rows, sensors)
            The readings; NaN where missing.
        y : array-like of shape (rows,)
            Each row's fraction of life.
        groups : array-like of shape (rows,), optional
            Each row's unit. Give it for the standard errors, as a unit's rows are correlated.

        Returns
        -------
        HealthIndex
            Itself, fitted.
        """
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
        """The index of each row.

        Parameters
        ----------
        X : array-like of shape (rows, sensors)
            The readings; NaN where missing.

        Returns
        -------
        ndarray of shape (rows, 1)
            About 1 when new and 0 at failure.
        """
        check_is_fitted(self)
        sensors = validate_data(self, X, dtype=float, reset=False, ensure_all_finite="allow-nan")
        return (np.where(np.isnan(sensors), self.mean_, sensors) @ self.coef_ + self.intercept_)[:, None]

    def get_feature_names_out(self, input_features: object = None) -> Any:
        """The name of the one output column.

        Parameters
        ----------
        input_features : object, optional
            Ignored.

        Returns
        -------
        ndarray of shape (1,)
            It holds "health_index".
        """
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
