"""The fitted model of each feature, and of all features in series."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from wearline.core.arrays import Floats
from wearline.core.curve import ReliabilityCurve
from wearline.core.notices import Notice
from wearline.wear.backtest import Backtest, stretch
from wearline.wear.families import FAMILIES
from wearline.wear.families.base import Parameters
from wearline.wear.lives import grid_for
from wearline.wear.scaled import Frame, Scaled
from wearline.wear.selection import Candidate

_FEW_FEATURES = 10
_FOREVER = 1e15  # in lengths of the data


@dataclass(frozen=True)
class Fit:
    """Rows of one model's parameters, in its own `frame` if it transforms the reading, else the feature's."""

    model: str
    family: str
    rows: dict[str, Floats]
    frame: Frame | None = None

    def __len__(self) -> int:
        return len(self.rows["effect"])

    def pace(self, frame: Frame) -> Floats:
        """Age per unit of time at the use stress. `haste` is a factor for the stress law's own error."""
        return frame.pace(self.rows["effect"]) * self.rows.get("haste", 1.0)


@dataclass(frozen=True)
class Quadrature:
    """How a unit's forecast averages over the draws and the backtest's error.

    Older stored models rest on these defaults: to retune, give new fits other values.
    """

    cells: int = 20_000  # draws by fitted units; the more units were fitted, the less the draws differ
    least_draws: int = 10
    most_draws: int = 300
    least_nodes: int = 25  # over the error
    farthest_node: float = 3.3  # a normal score, beyond which lies a thousandth of the error's distribution


@dataclass(frozen=True)
class FeatureModel:
    """The fitted model of one feature, as `fit_wear` makes it.

    Parameters
    ----------
    name : str
        The feature's name.
    frame : Frame
        The scales of time, value and stress in which the parameters hold.
    limits : dict of str to float
        The limits by side, "lower" or "upper", in the data's units.
    watched : list of str
        The sides that count as failure.
    estimate : Fit
        The point estimate of the chosen model.
    draws : list of Fit
        Draws of the parameters. With `auto` they come from every model with weight, the chosen one first.
    order : ndarray of shape (draws,)
        Shuffles the draws, so that features pair up independently.
    observed_until : float
        The greatest age in the data, as time at the use stress.
    reason : str
        Why the model was chosen.
    candidates : list of Candidate
        The comparison of the models.
    warnings : list of str
        What to know before trusting the fit.
    unit_count : int, optional
        The number of units behind the fit. Older stored models lack it.
    backtest : Backtest, optional
        The error that intervals allow for the model's form. Older stored models allow none.
    notices : list of Notice, optional
        The `warnings` with their `code` and `rank`. Older stored models have none.

    References
    ----------
    Wang, Feng, Sun, Pan and Meng (2015), "Mechanical products reliability assessment based on the structural
    performance degradation data", for the `moments` model.

    docs/wear-method.md, "Models".

    Examples
    --------
    >>> import numpy as np
    >>> from wearline.wear import Feature, fit_wear
    >>> units, hours = np.repeat(["a", "b", "c"], 2), np.tile([0.0, 500.0], 3)
    >>> mm = np.array([0.30, 0.34, 0.31, 0.37, 0.32, 0.37])  # simulated
    >>> gap = Feature("gap", units, hours, mm, upper=0.46)
    >>> fitted = fit_wear([gap], draws=100).features[0]
    >>> round(fitted.parameters()["intercept_mean"], 2), fitted.failure([1500]).round(2).tolist()
    (0.31, [0.5])
    """

    name: str
    frame: Frame
    limits: dict[str, float]
    watched: list[str]
    estimate: Fit
    draws: list[Fit]
    order: np.ndarray
    observed_until: float
    reason: str
    candidates: list[Candidate]
    warnings: list[str]
    unit_count: int | None = None
    backtest: Backtest = field(default_factory=Backtest)
    notices: list[Notice] = field(default_factory=list)
    quadrature: Quadrature = field(default_factory=Quadrature)

    @property
    def model(self) -> str:
        """The name of the chosen model."""
        return self.estimate.model

    def parameters(self) -> dict[str, float]:
        """The estimates in the data's own units, at the use stress."""
        return {key: float(value.item()) for key, value in describe(self.estimate, self.frame).items()}

    def parameter_intervals(self, confidence: float = 0.9) -> dict[str, tuple[float, float]]:
        """Limits for each parameter, given the chosen model.

        Parameters
        ----------
        confidence : float, default 0.9
            The two-sided confidence of the limits.

        Returns
        -------
        dict of str to (float, float)
            The lower and upper limit of each entry of `parameters`.
        """
        drawn, tail = describe(self.draws[0], self.frame), (1 - confidence) / 2
        return {key: tuple(np.quantile(rows, [tail, 1 - tail]).tolist()) for key, rows in drawn.items()}

    def failure(self, times: ArrayLike, sides: Sequence[str] | None = None) -> Floats:
        """The estimated share of units beyond a limit at each time.

        Parameters
        ----------
        times : array-like of shape (times,)
            Ages, in the data's time unit.
        sides : sequence of str, optional
            The limits that count, "lower" or "upper". By default the watched ones.

        Returns
        -------
        ndarray of shape (times,)
            Shares from 0 to 1, at the use stress.
        """
        return self._failure(self.estimate, times, sides or self.watched, 0.0)[0]

    def curve(self, times: ArrayLike) -> ReliabilityCurve:
        """The feature's reliability curve.

        Parameters
        ----------
        times : array-like of shape (times,)
            Increasing ages, which should start at 0.

        Returns
        -------
        ReliabilityCurve
            The estimate and its draws on `times`.
        """
        drawn = np.vstack(
            [self._failure(fit, times, self.watched, self.backtest.error) for fit in self.draws]
        )[self.order]
        return ReliabilityCurve.from_failure(times, self.failure(times), drawn, self.observed_until)

    def beyond(
        self, family: str, known: Parameters, age: Floats, side: str, frame: Frame | None = None
    ) -> Floats:
        """The share of units past one limit, for given parameters in the model's `frame`.

        Parameters
        ----------
        family : str
            The family that the parameters belong to.
        known : dict of str to ndarray
            The parameters, with a row for each draw.
        age : ndarray
            Scaled ages, which broadcast against the parameters.
        side : {"lower", "upper"}
            Which limit.
        frame : Frame, optional
            That of the parameters, if they are for a transformed reading.

        Returns
        -------
        ndarray
            A share for each draw and age.
        """
        upward = (side == "upper") == (self.frame.size > 0)
        limit = float((frame or self.frame).level(self.limits[side]))
        return FAMILIES[family].beyond(known, np.minimum(age, _FOREVER), limit, upward)

    def _failure(self, fit: Fit, times: ArrayLike, sides: Sequence[str], error: float) -> Floats:
        age = fit.pace(self.frame) * np.atleast_1d(np.asarray(times, float))
        if error:  # beyond the data, each draw's clock runs fast or slow
            errors = self.backtest.error_quantiles(error, (np.arange(len(fit)) + 0.5) / len(fit))
            since = self.backtest.since
            age = np.minimum(age, since) + stretch(np.maximum(age - since, 0), since, errors)
        shares = [self.beyond(fit.family, fit.rows, age, side, fit.frame) for side in sides]
        return np.minimum(np.sum(shares, axis=0), 1.0)


@dataclass(frozen=True)
class WearModel:
    """A unit fails when any of its features does. Features are taken as independent.

    Parameters
    ----------
    features : list of FeatureModel
        The fitted features.

    References
    ----------
    Wang, Feng, Sun, Pan and Meng (2015), "Mechanical products reliability assessment based on the structural
    performance degradation data", for the `moments` model.

    docs/wear-method.md, "Uncertainty".

    Examples
    --------
    >>> import numpy as np
    >>> from wearline.wear import Feature, WearModel, fit_wear
    >>> units, hours = np.repeat(["a", "b", "c"], 2), np.tile([0.0, 500.0], 3)
    >>> mm = np.array([0.30, 0.34, 0.31, 0.37, 0.32, 0.37])  # simulated
    >>> gap = Feature("gap", units, hours, mm, upper=0.46)
    >>> fitted = fit_wear([gap], draws=100).features[0]
    >>> WearModel([fitted, fitted]).curve([1500]).reliability(1500).round(2).tolist()  # two alike, 0.5 each
    [0.25]
    """

    features: list[FeatureModel]

    @property
    def observed_until(self) -> float:
        """The age up to which every feature was observed, as time at the use stress."""
        return min(feature.observed_until for feature in self.features)

    def curve(self, times: ArrayLike = ()) -> ReliabilityCurve:
        """The reliability in series, on a grid that holds `times` and reaches far beyond the data.

        Parameters
        ----------
        times : array-like of shape (times,), optional
            Ages that the grid must hold.

        Returns
        -------
        ReliabilityCurve
            The product of the features' reliabilities, with its draws.
        """
        grid = self.grid(times)
        return in_series([feature.curve(grid) for feature in self.features])

    def grid(self, times: ArrayLike = ()) -> Floats:
        """0, `times`, ten decades about the data, and more points where the curves fall.

        Parameters
        ----------
        times : array-like of shape (times,), optional
            Ages that the grid must hold.

        Returns
        -------
        ndarray of shape (points,)
            Increasing ages.
        """

        def failure(times: Floats) -> Floats:
            return 1 - np.prod([1 - feature.failure(times) for feature in self.features], axis=0)

        each = [feature.failure for feature in self.features if len(self.features) <= _FEW_FEATURES]
        return np.union1d(grid_for(failure, self.observed_until, each), times)

    def never_failing(self) -> float:
        """R(∞). Unless it is 0, the mean life is infinite."""
        times = np.append(0.0, self.observed_until * np.geomspace(1e-3, _FOREVER, 73))
        return float(np.prod([1 - feature.failure(times).max() for feature in self.features]))


def in_series(curves: Sequence[ReliabilityCurve]) -> ReliabilityCurve:
    """R = Π Rᵢ, draw by draw, for curves on one grid."""
    hazard, draws = sum(curve.hazard for curve in curves), sum(curve.hazard_draws for curve in curves)
    observed_until = min(curve.observed_until for curve in curves)
    return ReliabilityCurve.from_hazard(curves[0].times, hazard, draws, observed_until)


def describe(fit: Fit, frame: Frame) -> Parameters:
    """A fit's rows in the data's own units, or in those of the transformed reading."""
    frame = replace(fit.frame or frame, power=None)
    described, effect = FAMILIES[fit.family].describe(fit.rows, frame), fit.rows["effect"]
    if frame.law is None:
        return described
    at_use = frame.speed(effect, frame.use_position)
    slope = -np.expm1(-effect) / at_use if frame.law == "linear" else effect
    key = {"arrhenius": "activation_energy_ev", "power": "stress_exponent"}.get(
        frame.law, "stress_coefficient"
    )
    return described | {key: slope / frame.stress_span, "acceleration": 1 / at_use}


def outside(fitted: FeatureModel, visits: Scaled) -> Floats:
    """How far each visit is past the watched limits, in the data's units; negative inside them."""
    signs, frame = {"lower": -1, "upper": 1}, fitted.frame
    gaps = [
        signs[side] * frame.size * (visits.levels - frame.level(fitted.limits[side]))
        for side in fitted.watched
    ]
    return np.max(gaps, axis=0)
