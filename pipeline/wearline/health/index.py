"""The regression health index, as a scikit-learn transformer."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from wearline.core.arrays import Floats
from wearline.degradation.paths import exponential_shape
from wearline.health.regression import regress

_MOST_GRADES = 5  # whole numbers that repeat, as scikit-learn's own checks of an estimator give them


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
            Each row's fraction of life, from 0 to 1; or its grade of wear, from 0 (new) to at most 4
            (failed).
        groups : array-like of shape (rows,), optional
            Each row's unit. Give it for the standard errors, as a unit's rows are correlated.

        Raises
        ------
        ValueError
            If `y` is anything else, such as an age or a remaining life.
        """
        sensors, fraction = validate_data(
            self, X, y, dtype=float, y_numeric=True, ensure_all_finite="allow-nan", ensure_min_samples=2
        )
        fit = regress(sensors, falling_target(self, _as_fraction(fraction)), self.ridge)
        self.mean_ = fit.mean
        self.coef_ = fit.weights
        self.intercept_ = fit.intercept
        self.standard_errors_ = fit.errors(groups)
        return self

    def transform(self, X: ArrayLike) -> Floats:
        """The index of each row, as one column: about 1 when new and 0 at failure."""
        check_is_fitted(self)
        sensors = validate_data(self, X, dtype=float, reset=False, ensure_all_finite="allow-nan")
        return (np.where(np.isnan(sensors), self.mean_, sensors) @ self.coef_ + self.intercept_)[:, None]

    def get_feature_names_out(self, input_features: ArrayLike | None = None) -> Any:
        """The name of the one output column."""
        check_is_fitted(self)
        OneToOneFeatureMixin.get_feature_names_out(self, input_features)  # which checks the names
        return np.array(["health_index"], dtype=object)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        tags.target_tags.required = True
        return tags


def _as_fraction(y: Floats) -> Floats:
    if y.min() >= 0 and y.max() <= 1 + 1e-9:
        return y
    if np.isin(y, np.arange(_MOST_GRADES)).all() and len(y) > _MOST_GRADES:
        return y / y.max()
    raise ValueError(
        f"y must be each row's fraction of life, from 0 to 1, but runs from {y.min():g} to {y.max():g}. "
        "Divide each age by its unit's life."
    )


def falling_target(index: HealthIndex, fraction: Floats) -> Floats:
    """What the index should read at each fraction of life."""
    if index.ridge < 0 or not 0 <= index.knee < 1:
        raise ValueError("ridge must not be negative, and knee must lie in [0, 1)")
    if index.target == "linear":
        return 1 - fraction
    if index.target == "exponential":
        return 1 - exponential_shape(fraction, index.curvature)
    if index.target == "piecewise":
        return np.minimum(1, (1 - fraction) / (1 - index.knee))
    raise ValueError(f"target must be linear, exponential or piecewise, not {index.target!r}")
