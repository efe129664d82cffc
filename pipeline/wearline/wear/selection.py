"""Compare the models that the readings can support, and choose one."""

from dataclasses import dataclass, replace

import numpy as np

from wearline.core.errors import InputError
from wearline.wear.estimators import ESTIMATORS
from wearline.wear.estimators.base import Estimator
from wearline.wear.estimators.cross_section import check_cross_section
from wearline.wear.scaled import Scaled

_NEAR = 2.0  # a difference in AICc that is no evidence
_LEAST_WEIGHT = 0.02
_NO_THIRD = (
    "no unit was read at three times, so the data cannot show how a path bends or whether its rate lasts"
)


@dataclass(frozen=True)
class Candidate:
    """A row of the comparison. The likelihood is that of each unit's later visits given its first."""

    model: str
    parameters: int | None = None
    log_likelihood: float | None = None
    aicc: float | None = None
    weight: float = 0.0  # its share of the draws
    problem: str | None = None  # why it was not compared


@dataclass(frozen=True)
class Choice:
    model: str
    reason: str
    candidates: list[Candidate]
    estimators: dict[str, Estimator]


def check_support(data: Scaled, model: str) -> None:
    """Raise, without fitting, unless the readings support `model`, or for `auto` some model."""
    if model != "auto" and model not in ESTIMATORS:
        raise InputError(f"there is no model {model!r}", f"Choose from: auto, {', '.join(ESTIMATORS)}")
    problems = {name: _problem(data, name) for name in (_eligible(data) if model == "auto" else [model])}
    if all(problems.values()):
        name, error = next(iter(problems.items()))
        assert error is not None
        lead = f"no model can be fitted. For `{name}`," if model == "auto" else f"`{name}` cannot be fitted:"
        raise InputError(f"{lead} {error.cause}", error.remedy)


def supports(data: Scaled, model: str) -> bool:
    return _problem(data, model) is None


def choose(data: Scaled, model: str) -> Choice:
    """Fit `model`; for `auto`, fit all that can be and take the simplest within 2 of the lowest AICc."""
    check_support(data, model)
    if model != "auto":
        estimator = ESTIMATORS[model](data)
        only = replace(_score(model, estimator), weight=1.0)
        return Choice(model, "It was asked for by name.", [only], {model: estimator})

    eligible, estimators, rows = _eligible(data), {}, []
    for name, build in ESTIMATORS.items():
        try:
            if name not in eligible:
                raise _problem(data, name) or InputError(_NO_THIRD)
            estimator = build(data)
            rows.append(_score(name, estimator))
            estimators[name] = estimator
        except InputError as error:
            rows.append(Candidate(name, problem=error.cause))
        except (ArithmeticError, ValueError) as error:
            rows.append(Candidate(name, problem=f"its fit failed ({error})"))
    if not estimators:
        raise InputError("no model could be fitted", "Check the readings for mistakes")

    scores = {row.model: row.aicc for row in rows if row.aicc is not None}
    if len(scores) < 2:
        chosen = next(iter(scores or estimators))
        weights, reason = {chosen: 1.0}, _only_reason(data, chosen)
    else:
        chosen, reason = _simplest_near_best(rows, scores)
        odds = {name: np.exp((min(scores.values()) - score) / 2) for name, score in scores.items()}
        odds = {name: odd for name, odd in odds.items() if odd >= _LEAST_WEIGHT}
        weights = {name: float(odd / sum(odds.values())) for name, odd in odds.items()}
    rows = [replace(row, weight=weights.get(row.model, 0.0)) for row in rows]
    rows.sort(key=lambda row: (row.problem is not None, row.aicc is None, row.aicc or 0.0))
    return Choice(chosen, reason, rows, estimators)


def _eligible(data: Scaled) -> list[str]:
    """With two visits a unit, a process would fit as well as a straight path and extrapolate too narrowly."""
    if data.visits.counts.max() > 2:
        return list(ESTIMATORS)
    if supports(data, "moments") and 2 * np.sum(data.visits.counts > 1) >= len(data.names):
        return ["moments"]
    return ["moments"] if _problem(data, "mean_variance") and len(data.visits.later) else ["mean_variance"]


def _problem(data: Scaled, model: str) -> InputError | None:
    try:
        (check_cross_section if model == "mean_variance" else ESTIMATORS[model])(data)
    except InputError as error:
        return error
    except (ArithmeticError, ValueError) as error:
        return InputError(f"its set-up failed ({error})", "Try another model")
    return None


def _score(model: str, estimator: Estimator) -> Candidate:
    visits, count = estimator.data.visits, estimator.parameter_count
    scored = len(visits.later) or len(visits.times)
    likelihood = estimator.log_likelihood() - scored * np.log(abs(visits.frame.size))
    if not all(np.isfinite(value).all() for value in estimator.best.values()):
        raise InputError("its estimates are not finite", "Try another model")
    if not np.isfinite(likelihood):
        return Candidate(
            model, count, problem="it allows no scatter about a path, so it has no likelihood here"
        )
    penalty = 2 * count + 2 * count * (count + 1) / max(scored - count - 1, 1)
    return Candidate(model, count, float(likelihood), float(penalty - 2 * likelihood))


def _simplest_near_best(rows: list[Candidate], scores: dict[str, float]) -> tuple[str, str]:
    best, second = sorted(scores, key=scores.__getitem__)[:2]
    near = [row for row in rows if row.aicc is not None and row.aicc <= scores[best] + _NEAR]
    chosen = min(near, key=lambda row: (row.parameters, row.aicc)).model
    if chosen != best:
        gap = scores[chosen] - scores[best]
        return (
            chosen,
            f"It is simpler than `{best}` and its AICc is only {gap:.1f} higher, which is no evidence.",
        )
    gap = scores[second] - scores[best]
    return chosen, f"It has the lowest AICc of the {len(scores)} models compared, {gap:.1f} below `{second}`."


def _only_reason(data: Scaled, model: str) -> str:
    if data.visits.counts.max() > 2:
        return "It is the only model that these readings support."
    if model == "moments":
        return f"It assumes that a fast unit stays fast, which is the cautious choice: {_NO_THIRD}."
    return "Most units were read only once, so only the spread of readings at each time can be modelled."
