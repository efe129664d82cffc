"""Cross-validated and test scores, beside those of the rivals."""

from typing import Any

import numpy as np

from wearline.core.arrays import Floats
from wearline.core.remarks import critical, roughly
from wearline.params.fleets import FleetStudy
from wearline.rul.baselines import by_mean_variance
from wearline.rul.distribution import Distributions
from wearline.rul.model import FleetModel, Forecast
from wearline.rul.outcomes import coverage, expected_and_observed, league_table
from wearline.rul.record import TrainingRecord
from wearline.rul.validation import by_remaining_life, prognostic_metrics, score

_MOST_POINTS = 400
_MISCOUNT = 1.25  # expected failures that are off by a smaller factor get no warning


def validation(
    study: FleetStudy, model: FleetModel, record: TrainingRecord, horizons: list[float], units: int
) -> dict[str, Any]:
    held_out, cap, seed = record.held_out, study.rul_cap, study.seed
    scores = {
        name: score(Distributions(quantiles), held_out.truth, held_out.unit, cap, seed, held_out.weight)
        | coverage(Distributions(held_out.at_landmarks[name]), held_out.landmarks, seed)
        for name, quantiles in held_out.quantiles.items()
        if name != "mean_variance" or name not in record.curves_left_out
    }
    combined, in_service = (
        Distributions(each["combined"]) for each in (held_out.quantiles, held_out.at_landmarks)
    )
    return (
        _with_baselines(scores)
        | league_table(held_out, model.league.weights, seed)
        | prognostic_metrics(combined, held_out)
        | {
            "folds": held_out.fold_of.max() + 1,
            "lives_until": held_out.until,
            "learner_weight": model.league.weights.get("network", 0.0),
            "by_remaining_life": by_remaining_life(combined, held_out),
            "p_fail": [
                expected_and_observed(in_service, held_out.landmarks, each, units) for each in horizons
            ],
        }
    )


def against_truth(
    study: FleetStudy, model: FleetModel, record: TrainingRecord, forecast: Forecast, truth: Floats
) -> dict[str, Any]:
    forecasts = forecast.rivals | {"combined": forecast.remaining}
    if record.mean_variance:
        by_spread, limit = (
            by_mean_variance(record.mean_variance, forecast.age),
            model.experts.age.limit(forecast.age),
        )
        forecasts["mean_variance"] = Distributions(np.minimum(by_spread, limit[:, None]))
    units = np.arange(len(truth))
    return _with_baselines(
        {name: score(each, truth, units, study.rul_cap, study.seed) for name, each in forecasts.items()}
    )


def _with_baselines(scores: dict[str, dict[str, Any]]) -> dict[str, Any]:
    older_name = {"learner": scores["network"]} if "network" in scores else {}
    return scores.pop("combined") | {"baselines": scores | older_name}


def warnings(results: dict[str, Any]) -> list[str]:
    found, validation = [], results["validation"]
    if "gain_over_age" in validation and validation["gain_over_age"]["lower"] <= 0:
        found.append(
            "The sensors add nothing to age that cross-validation can show: these forecasts are no better "
            "than those from age alone. More failed units, or sensors closer to the wear, would help."
        )
    for part, name in (("validation", "cross-validation"), ("test", "the test")):
        if part in results and (
            results[part]["coverage_90_interval"][1] < 0.88 or results[part]["coverage_90"] < 0.75
        ):
            found.append(
                critical(
                    f"In {name} the 90 % intervals held only {100 * results[part]['coverage_90']:.0f} % of "
                    "the true lives, so they are too narrow. Leave a margin, and train on more units like "
                    "those in service."
                )
            )
    for each in validation["p_fail"]:
        expected, observed = each["expected"], each["observed"]
        if expected < min(each["lower"], observed / _MISCOUNT) or expected > max(
            each["upper"], observed * _MISCOUNT
        ):
            found.append(
                f"In cross-validation {roughly(expected)} failures were expected within "
                f"{each['horizon']:g}, and {roughly(observed)} came. Allow for that in the chances for this "
                "horizon."
            )
    return found


def scatter(record: TrainingRecord, forecast: Forecast, truth: Floats | None) -> dict[str, Any]:
    """Forecast against truth: of the test units if there are any, else of held-out training units."""
    held_out = record.held_out
    quantiles = held_out.quantiles["combined"] if truth is None else forecast.remaining.quantiles
    actual = held_out.truth if truth is None else truth
    total = np.cumsum(held_out.weight if truth is None else np.ones(len(actual)))
    rows = np.unique(np.searchsorted(total, (np.arange(_MOST_POINTS) + 0.5) / _MOST_POINTS * total[-1]))
    shown = Distributions(quantiles[rows])
    levels = {"median": 0.5, "lower": 0.05, "upper": 0.95}
    return {"truth": actual[rows], **{name: shown.quantile(level) for name, level in levels.items()}}
