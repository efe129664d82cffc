"""Cross-validated and test scores, beside those of the baselines."""

from typing import Any

import numpy as np

from wearline.core.arrays import Flags, Floats
from wearline.core.errors import InputError
from wearline.degradation.mean_variance import fit_mean_variance
from wearline.life.weibull import fit_weibull
from wearline.params.fleets import FleetStudy
from wearline.rul.baselines import from_survival, index_sections
from wearline.rul.distribution import LEVELS, Distributions
from wearline.rul.model import FleetModel, Forecast
from wearline.rul.record import TrainingRecord
from wearline.rul.validation import by_remaining_life, prognostic_metrics, reliability_diagram, score

_MOST_POINTS = 400


def score_all(
    study: FleetStudy,
    model: FleetModel,
    record: TrainingRecord,
    forecast: Forecast,
    truth: list[float] | None,
    horizons: list[float],
) -> dict[str, Any]:
    """`validation`, and `test` where the truth is known."""
    held_out, lives = record.held_out, record.index.age
    by_age = np.empty((len(held_out.age), len(LEVELS)))
    for fold in np.unique(held_out.fold_of):
        rest, cuts = held_out.fold_of != fold, held_out.fold_of[held_out.unit] == fold
        by_age[cuts] = age_only(lives[rest], record.failed[rest], held_out.age[cuts]).quantiles
    forecasts = {name: Distributions(q) for name, q in ({"age_only": by_age} | held_out.quantiles).items()}
    combined = forecasts["combined"]
    results = {
        "validation": _scores(forecasts, held_out.truth, held_out.unit, study)
        | prognostic_metrics(combined, held_out)
        | {
            "folds": held_out.fold_of.max() + 1,
            "learner_weight": model.calibration.learner_weight,
            "by_remaining_life": by_remaining_life(combined, held_out.truth),
            "p_fail": [
                {"horizon": horizon, "bins": reliability_diagram(combined, held_out.truth, horizon)}
                for horizon in horizons
            ],
        }
    }
    if truth is not None:
        sections = index_sections(record.index, record.failed, model.experts.index_profile[-1])
        spread = fit_mean_variance(**sections, family=study.family)
        forecasts = {
            "age_only": age_only(lives, record.failed, forecast.age),
            "mean_variance": from_survival(lambda at: 1 - spread.failure(at), lives.max(), forecast.age),
            "path": forecast.by_path,
            "combined": forecast.remaining,
        }
        results["test"] = _scores(forecasts, np.array(truth), np.arange(len(truth)), study)
    return results


def age_only(lives: Floats, failed: Flags, ages: Floats) -> Distributions:
    """The forecast of a Weibull life, which knows nothing but a unit's age."""
    aged = lives > 0
    try:
        fit = fit_weibull(lives[aged], failed[aged])
    except InputError:  # every failure came at the one longest age
        return Distributions(np.maximum(lives.max() - ages, 0)[:, None] * np.ones(len(LEVELS)))
    return from_survival(fit.reliability, lives.max(), ages)


def _scores(
    forecasts: dict[str, Distributions], truth: Floats, unit: Any, study: FleetStudy
) -> dict[str, Any]:
    scored = {name: score(each, truth, unit, study.rul_cap, study.seed) for name, each in forecasts.items()}
    return scored.pop("combined") | {"baselines": scored}


def warnings(results: dict[str, Any]) -> list[str]:
    found, validation = [], results["validation"]
    if validation["crps"] > 0.9 * validation["baselines"]["age_only"]["crps"]:
        found.append(
            "In cross-validation the sensors add little or nothing to what age alone tells. "
            "More failed units, or sensors closer to the wear, would help."
        )
    for part, name in (("validation", "cross-validation"), ("test", "the test")):
        if part in results and (
            results[part]["coverage_90_interval"][1] < 0.88 or results[part]["coverage_90"] < 0.75
        ):
            found.append(
                f"In {name} the 90 % intervals held only {100 * results[part]['coverage_90']:.0f} % of the "
                "true lives, so they are too narrow. Leave a margin, and train on more units like those in "
                "service."
            )
    return found


def scatter(record: TrainingRecord, forecast: Forecast, truth: list[float] | None) -> dict[str, Any]:
    """Forecast against truth: of the test units if there are any, else of held-out training units."""
    held_out = record.held_out
    quantiles = held_out.quantiles["combined"] if truth is None else forecast.remaining.quantiles
    actual = held_out.truth if truth is None else np.array(truth)
    rows = np.unique(np.linspace(0, len(actual) - 1, _MOST_POINTS).round().astype(int))
    shown = Distributions(quantiles[rows])
    levels = {"median": 0.5, "lower": 0.05, "upper": 0.95}
    return {"truth": actual[rows], **{name: shown.quantile(level) for name, level in levels.items()}}
