"""The fitted model of each feature, and of all features in series."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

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

_FEW_FEATURES = 10  # each get points of their own in the grid; more would make it too long
_FOREVER = 1e15  # in lengths of the data


@dataclass(frozen=True)
class ParameterSet:
    """Rows of one model's parameters, in its own `frame` if it transforms the reading, else the feature's."""

    model: str
    family: str
    rows: dict[str, Floats]
    frame: Frame | None = None

    @classmethod
    def from_format_2(cls, rows: dict[str, Floats], **fields: Any) -> Self:
        return cls(rows={key.replace("haste", "law_error"): row for key, row in rows.items()}, **fields)

    def __len__(self) -> int:
        return len(self.rows["effect"])

    def pace(self, frame: Frame) -> Floats:
        """Age per unit of time at the use stress, with any factor for the stress law's own error."""
        return frame.pace(self.rows["effect"]) * self.rows.get("law_error", 1.0)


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
    """The fitted model of one feature, as `fit_wear` makes it. Its times are at the use stress.

    Parameters
    ----------
    frame : Frame
        The scales of time, value and stress in which the parameters hold.
    limits, watched
        The limits by side, "lower" or "upper", in the data's units; and the sides that count as failure.
    estimate, draws
        The chosen model's parameters, and draws from it and, with `auto`, from each other model with weight.
    order : ndarray of shape (draws,)
        Shuffles the draws, so that features pair up independently.
    observed_until : float
        The greatest age in the data.
    reason, candidates
        Why the model was chosen, and the comparison of the models.
    warnings, notices
        What to know before trusting the fit: as sentences, and with a `code` and a `rank`. Older stored
        models have only the sentences, and may lack `unit_count`.
    backtest : Backtest, optional
        The error that intervals allow for the model's form. Older stored models allow none.
    """

    name: str
    frame: Frame
    limits: dict[str, float]
    watched: list[str]
    estimate: ParameterSet
    draws: list[ParameterSet]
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
        """Two-sided limits for each of `parameters`, given the chosen model."""
        drawn = describe(self.draws[0], self.frame)
        tail = (1 - confidence) / 2
        return {key: tuple(np.quantile(rows, [tail, 1 - tail]).tolist()) for key, rows in drawn.items()}

    def failure(self, times: ArrayLike, sides: Sequence[str] | None = None) -> Floats:
        """The estimated share of units beyond a limit at each time, by default on the watched sides."""
        return self._failure(self.estimate, times, sides or self.watched, 0.0)[0]

    def curve(self, times: ArrayLike) -> ReliabilityCurve:
        """The feature's reliability with its draws, at increasing ages that should start at 0."""
        parts = [self._failure(fit, times, self.watched, self.backtest.error) for fit in self.draws]
        drawn = np.vstack(parts)[self.order]
        return ReliabilityCurve.from_failure(times, self.failure(times), drawn, self.observed_until)

    def beyond(
        self, family: str, known: Parameters, age: Floats, side: str, frame: Frame | None = None
    ) -> Floats:
        """The share of units past the "lower" or "upper" limit, for each draw and scaled age.

        `known` holds parameters of the `family`, with a row for each draw. They are in the model's own frame
        or, if they are for a transformed reading, in `frame`.
        """
        upward = (side == "upper") == (self.frame.size > 0)
        limit = float((frame or self.frame).level(self.limits[side]))
        return FAMILIES[family].beyond(known, np.minimum(age, _FOREVER), limit, upward)

    def _failure(self, fit: ParameterSet, times: ArrayLike, sides: Sequence[str], error: float) -> Floats:
        age = fit.pace(self.frame) * np.atleast_1d(np.asarray(times, float))
        if error:  # beyond the data, each draw's clock runs fast or slow
            errors = self.backtest.error_quantiles(error, (np.arange(len(fit)) + 0.5) / len(fit))
            since = self.backtest.since
            age = np.minimum(age, since) + stretch(np.maximum(age - since, 0), since, errors)
        shares = [self.beyond(fit.family, fit.rows, age, side, fit.frame) for side in sides]
        return np.minimum(np.sum(shares, axis=0), 1.0)


@dataclass(frozen=True)
class WearModel:
    """A unit fails when any of its features does. Features are taken as independent."""

    features: list[FeatureModel]

    @property
    def observed_until(self) -> float:
        """The age up to which every feature was observed, as time at the use stress."""
        return min(feature.observed_until for feature in self.features)

    def curve(self, times: ArrayLike = ()) -> ReliabilityCurve:
        """The product of the features' reliabilities, with its draws, on `grid(times)`."""
        grid = self.grid(times)
        return in_series([feature.curve(grid) for feature in self.features])

    def grid(self, times: ArrayLike = ()) -> Floats:
        """Increasing ages: 0, `times`, ten decades about the data, and more where the curves fall."""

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
    hazard = sum(curve.hazard for curve in curves)
    draws = sum(curve.hazard_draws for curve in curves)
    observed_until = min(curve.observed_until for curve in curves)
    return ReliabilityCurve.from_hazard(curves[0].times, hazard, draws, observed_until)


def describe(fit: ParameterSet, frame: Frame) -> Parameters:
    """A fit's rows in the data's own units, or in those of the transformed reading."""
    frame = replace(fit.frame or frame, power=None)
    described = FAMILIES[fit.family].describe(fit.rows, frame)
    effect = fit.rows["effect"]
    if frame.law is None:
        return described
    at_use = frame.speed(effect, frame.use_position)
    slope = -np.expm1(-effect) / at_use if frame.law == "linear" else effect
    keys = {"arrhenius": "activation_energy_ev", "power": "stress_exponent"}
    key = keys.get(frame.law, "stress_coefficient")
    return described | {key: slope / frame.stress_span, "acceleration": 1 / at_use}


def limit_excess(fitted: FeatureModel, visits: Scaled) -> Floats:
    """How far each visit is past the watched limits, in the data's units; negative inside them."""
    signs = {"lower": -1, "upper": 1}
    frame = fitted.frame
    gaps = [
        signs[side] * frame.size * (visits.levels - frame.level(fitted.limits[side]))
        for side in fitted.watched
    ]
    return np.max(gaps, axis=0)
