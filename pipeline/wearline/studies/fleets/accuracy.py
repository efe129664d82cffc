"""Cross-validated and test scores, beside those of the rivals."""

from collections.abc import Iterator

import numpy as np

from wearline.core.arrays import Floats
from wearline.core.notices import Notice, critical, roughly, warning
from wearline.params.fleets import FleetStudy
from wearline.results.common import Numbers
from wearline.results.fleets import RivalScores, Scores, Validation
from wearline.rul.distribution import Distributions
from wearline.rul.fleet_curve import by_mean_variance
from wearline.rul.model import FleetModel, Forecast
from wearline.rul.outcomes import coverage, expected_and_observed, member_scores
from wearline.rul.record import TrainingRecord
from wearline.rul.validation import by_remaining_life, prognostic_metrics, score

_MOST_POINTS = 400
_MISCOUNT = 1.25  # expected failures that are off by a smaller factor get no warning
# The 90 % intervals are too narrow if their coverage is surely below the first, or seems below the second.
_SURELY_BELOW = 0.88
_SEEMS_BELOW = 0.75


def validation(
    study: FleetStudy, model: FleetModel, record: TrainingRecord, horizons: list[float], units: int
) -> Validation:
    held_out = record.held_out
    scores = {}
    for name, quantiles in held_out.quantiles.items():
        if name != "mean_variance" or name not in record.curves_left_out:
            at_cuts = Distributions(quantiles)
            errors = score(at_cuts, held_out.truth, held_out.unit, study.rul_cap, study.seed, held_out.weight)
            covered = coverage(Distributions(held_out.at_landmarks[name]), held_out.landmarks, study.seed)
            scores[name] = Scores({**errors, **covered})
    combined = Distributions(held_out.quantiles["combined"])
    in_service = Distributions(held_out.at_landmarks["combined"])
    return {
        **_with_baselines(scores),
        **member_scores(held_out, model.ensemble.weights, study.seed),
        **prognostic_metrics(combined, held_out),
        "folds": int(held_out.fold_of.max() + 1),
        "lives_until": held_out.until,
        "learner_weight": model.ensemble.weights.get("network", 0.0),
        "by_remaining_life": by_remaining_life(combined, held_out),
        "p_fail": [expected_and_observed(in_service, held_out.landmarks, each, units) for each in horizons],
    }


def against_truth(
    study: FleetStudy, model: FleetModel, record: TrainingRecord, forecast: Forecast, truth: Floats
) -> RivalScores:
    forecasts = forecast.rivals | {"combined": forecast.remaining}
    if record.mean_variance:
        by_spread = by_mean_variance(record.mean_variance, forecast.age)
        limit = model.preprocessor.age.limit(forecast.age)
        forecasts["mean_variance"] = Distributions(np.minimum(by_spread, limit[:, None]))
    units = np.arange(len(truth))
    return _with_baselines(
        {name: score(each, truth, units, study.rul_cap, study.seed) for name, each in forecasts.items()}
    )


def _with_baselines(scores: dict[str, Scores]) -> RivalScores:
    older_name = {"learner": scores["network"]} if "network" in scores else {}
    return {**scores.pop("combined"), "baselines": scores | older_name}


def notices(validation: Validation, test: RivalScores | None) -> Iterator[Notice]:
    if "gain_over_age" in validation and validation["gain_over_age"]["lower"] <= 0:
        yield warning(
            "no_gain_over_age",
            "The sensors add nothing to age that cross-validation can show: these forecasts are no better "
            "than those from age alone. More failed units, or sensors closer to the wear, would help.",
        )
    for part, name in ((validation, "cross-validation"), (test, "the test")):
        if part and (part["coverage_90_interval"][1] < _SURELY_BELOW or part["coverage_90"] < _SEEMS_BELOW):
            yield critical(
                "narrow_intervals",
                f"In {name} the 90 % intervals held only {100 * part['coverage_90']:.0f} % of the true "
                "lives, so they are too narrow. Leave a margin, and train on more units like those in "
                "service.",
            )
    for each in validation["p_fail"]:
        expected = each["expected"]
        observed = each["observed"]
        lower = each["lower"]
        upper = each["upper"]
        if observed is None or lower is None or upper is None:
            continue
        if expected < min(lower, observed / _MISCOUNT) or expected > max(upper, observed * _MISCOUNT):
            yield warning(
                "miscounted_failures",
                f"In cross-validation {roughly(expected)} failures were expected within {each['horizon']:g}, "
                f"and {roughly(observed)} came. Allow for that in the chances for this horizon.",
            )


def scatter(record: TrainingRecord, forecast: Forecast, truth: Floats | None) -> dict[str, Numbers]:
    """Forecast against truth: of the test units if there are any, else of held-out training units."""
    held_out = record.held_out
    quantiles = held_out.quantiles["combined"] if truth is None else forecast.remaining.quantiles
    actual = held_out.truth if truth is None else truth
    total = np.cumsum(held_out.weight if truth is None else np.ones(len(actual)))
    rows = np.unique(np.searchsorted(total, (np.arange(_MOST_POINTS) + 0.5) / _MOST_POINTS * total[-1]))
    shown = Distributions(quantiles[rows])
    levels = {"median": 0.5, "lower": 0.05, "upper": 0.95}
    return {"truth": actual[rows].tolist()} | {
        name: shown.quantile(at).tolist() for name, at in levels.items()
    }
