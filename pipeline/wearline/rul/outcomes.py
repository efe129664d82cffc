"""Hold forecast probabilities against what followed, in failed and running units alike."""

import numpy as np

from wearline.core.arrays import Floats
from wearline.core.survival import product_limit
from wearline.results.fleets import Coverage, HorizonCheck, MemberScore, MemberScores
from wearline.rul.distribution import SCORE_90, Distributions
from wearline.rul.held_out import HeldOut
from wearline.rul.landmarks import Landmarks
from wearline.rul.members import MEMBERS
from wearline.rul.validation import resampled_means

_BINS = (0.002, 0.02, 0.2, 0.4, 0.6, 0.8, 0.98)


def coverage(forecast: Distributions, landmarks: Landmarks, seed: int) -> Coverage:
    """The share of lives in their 90 % intervals. A running unit counts by its chance of ending up there."""
    passed = forecast.failure(landmarks.left)
    may_yet = (0.95 - passed.clip(0.05, 0.95)) / np.maximum(1 - passed, 0.05)
    inside = np.where(landmarks.failed, (passed >= 0.05) & (passed <= 0.95), may_yet)
    interval = resampled_means(inside[:, None], landmarks.unit, landmarks.weight, seed)[:, 0]
    share = float(np.average(inside, weights=landmarks.weight))
    return {"coverage_90": share, "coverage_90_interval": interval.tolist()}


def expected_and_observed(
    forecast: Distributions, landmarks: Landmarks, horizon: float, units: int
) -> HorizonCheck:
    """Failures within the horizon among so many units, each at a random moment of its service.

    `bins` compares the two as shares, among the forecasts of similar probability.
    """
    chance = forecast.failure(horizon)
    place = np.searchsorted(_BINS, chance)
    bins = (_compare(chance[place == at], landmarks.take(place == at), horizon) for at in np.unique(place))
    whole = _compare(chance, landmarks, horizon)
    return {
        "horizon": horizon,
        "expected": units * whole["forecast"],
        "observed": units * whole["observed"],
        "lower": units * whole["lower"],
        "upper": units * whole["upper"],
        "bins": [each for each in bins if np.isfinite(each["observed"])],
    }


def _compare(chance: Floats, landmarks: Landmarks, horizon: float) -> dict[str, float]:
    """The mean forecast, and the Kaplan–Meier share failed; NaN if none was followed for so long."""
    left = landmarks.left
    weight = landmarks.weight
    soon = landmarks.failed & (left <= horizon * (1 + 1e-9))
    share = 1 - product_limit(left, soon, weight).surviving[-1]
    if left.max() < horizon and share < 1 - 1e-9:
        share = np.nan
    # Wilson's interval. Forecasts of one unit are independent only if a horizon lies between them.
    spans = (
        weight.sum()
        * np.average(np.minimum(left / horizon, 1) + soon * (1 - left / horizon), weights=weight)
        / horizon
    )
    widen = SCORE_90**2 / max(spans, len(np.unique(landmarks.unit)))
    half = np.sqrt(widen * share * (1 - share) + widen**2 / 4)
    lower, upper = ((share + widen / 2 + sign * half) / (1 + widen) for sign in (-1, 1))
    given = float(np.average(chance, weights=weight))
    return {
        "forecast": given,
        "observed": float(share),
        "lower": lower,
        "upper": upper,
        "forecasts": len(left),
    }


def member_scores(held_out: HeldOut, weights: dict[str, float], seed: int) -> MemberScores:
    """Each member's log score and weight, and what the ensemble gains over age alone.

    Scores are summed over the landmarks and divided by the weight of those that ended in failure.
    """
    losses = held_out.losses
    failures = held_out.landmarks.weight @ held_out.landmarks.failed
    scores = {name: float(loss.sum() / failures) for name, loss in losses.items()}
    members: dict[str, MemberScore] = {}
    for name, member in MEMBERS.items():
        if name in weights:
            members[name] = {"title": member.title, "score": scores.get(name), "weight": weights[name]}
        elif why := held_out.dropped.get(name):
            members[name] = {"title": member.title, "score": None, "weight": 0.0, "dropped": why}
    if not losses:
        return {"experts": members}
    gains = (losses["age_only"] - losses["combined"]) * len(losses["combined"]) / failures
    lower, upper = resampled_means(gains[:, None], np.arange(len(gains)), np.ones(len(gains)), seed)[:, 0]
    return {
        "experts": members,
        "log_score": scores["combined"],
        "gain_over_age": {"value": gains.mean(), "lower": lower, "upper": upper},
    }
