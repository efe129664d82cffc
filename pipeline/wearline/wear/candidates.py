"""The models, each on a scale of the reading, that a feature's data can support."""

from dataclasses import dataclass, replace

import numpy as np

from wearline.core.errors import InputError
from wearline.wear import box_cox
from wearline.wear.estimators import ESTIMATORS
from wearline.wear.estimators.base import FIT_ERRORS, Estimator
from wearline.wear.estimators.cross_section import CrossSection, check_cross_section, shapes
from wearline.wear.families.paths import Paths
from wearline.wear.scaled import Scaled

Transform = str | float | None
NO_THIRD = (
    "no unit was read at three times, so the data cannot show how a path bends or whether its rate lasts"
)
_STRAIGHTEST = "straightest"
_STRAIGHT_MODELS = ("linear", "lognormal", "wiener")  # curved ones have little use for a transform
_WIDEST_POWER = 3.0
_LEAST_RANGE = 1.05  # the largest reading over the smallest; within less, every transform is straight


@dataclass(frozen=True)
class ModelSpec:
    """A model, and a Box–Cox power or the rule that finds one."""

    model: str
    power: Transform = None
    shape: str | None = None  # of the mean in `mean_variance`, which otherwise picks its own

    def fit(self, data: Scaled) -> Estimator:
        if self.shape:
            return CrossSection(self._scaled(data), self.shape)
        return ESTIMATORS[self.model](self._scaled(data))

    @property
    def fits_power(self) -> bool:
        return self.power == _STRAIGHTEST

    def problem(self, data: Scaled) -> InputError | None:
        """Why it cannot be fitted, found without fitting."""
        try:
            (check_cross_section if self.model == "mean_variance" else ESTIMATORS[self.model])(
                self._scaled(data)
            )
        except InputError as error:
            return error
        except FIT_ERRORS as error:
            return InputError(f"its set-up failed ({error})", "Try another model")
        return None

    def _scaled(self, data: Scaled) -> Scaled:
        return data.transformed(straightest_power(data) if isinstance(self.power, str) else self.power)


def candidate_specs(data: Scaled, model: str, transform: Transform) -> list[ModelSpec]:
    """What to compare. Raises, without fitting, unless the readings support one of them."""
    if model != "auto" and model not in ESTIMATORS:
        raise InputError(f"there is no model {model!r}", f"Choose from: auto, {', '.join(ESTIMATORS)}")
    if isinstance(transform, str) and transform not in ("auto", "none", *box_cox.NAMED):
        raise InputError(f"there is no transform {transform!r}", "Choose auto, none, log, sqrt or a power")
    models = _eligible(data) if model == "auto" else [model]
    if transform == "auto" or (transform is None and model == "auto"):
        found = [ModelSpec(name, power) for name in models for power in _powers(data, name, model != "auto")]
    else:
        power = box_cox.NAMED.get(transform) if isinstance(transform, str) else transform
        found = [ModelSpec(name, None if power == 1 else power) for name in models]
    if all(spec.problem(data) for spec in found):
        error, name = found[0].problem(data), found[0].model
        assert error is not None
        lead = f"no model can be fitted. For `{name}`," if model == "auto" else f"`{name}` cannot be fitted:"
        raise InputError(f"{lead} {error.cause}", error.remedy)
    if model == "auto" and models == ["mean_variance"]:
        return [replace(spec, shape=shape) for spec in found for shape in shapes(data)]
    return found


def straightest_power(data: Scaled) -> float:
    """The Box–Cox power at which each unit's own line is likeliest. For Paris's law it is 1 − m/2."""
    data = data.sample(300)

    def misfit(power: float) -> float:
        changed = data.transformed(power)
        scatter = Paths("linear").lines({"effect": np.zeros((1, 1))}, changed).scatter.item()
        return np.log(scatter + 1e-20) / 2 - changed.frame.log_slope(changed.levels).mean()

    best = 0.0
    for span, count in ((_WIDEST_POWER, 13), (0.25, 11), (0.02, 5)):
        best = min(np.round(best + np.linspace(-span, span, count), 2), key=misfit)
    return float(np.clip(best, -_WIDEST_POWER, _WIDEST_POWER)) + 0.0


def _eligible(data: Scaled) -> list[str]:
    """With two visits a unit, a process would fit as well as a straight path and extrapolate too narrowly."""
    if data.visits.counts.max() > 2:
        return [name for name in ESTIMATORS if name != "mean_variance" or not data.followed]
    if data.followed and not ModelSpec("moments").problem(data):
        return ["moments"]
    return [
        "moments" if ModelSpec("mean_variance").problem(data) and len(data.visits.later) else "mean_variance"
    ]


def _powers(data: Scaled, model: str, named: bool) -> list[Transform]:
    values = data.frame.value(data.levels)
    if values.max() < _LEAST_RANGE * values.min() or ModelSpec(model, 0.0).problem(data):
        return [None]
    if model == "mean_variance":
        return [None, *box_cox.NAMED.values()]
    if data.visits.counts.max() < 3 or not (named or model in _STRAIGHT_MODELS):
        return [None]
    return [None, box_cox.NAMED["log"], _STRAIGHTEST]
