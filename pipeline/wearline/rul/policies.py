"""Replay rules of replacement on lives that they were not chosen from.

Under a rule a life ends in failure, in replacement, or is lost from view first. The Aalen–Johansen estimator
gives the chances P of the first two, and the mean time in service T, so that the long-run cost rate is
(unplanned·P(failure) + planned·P(replacement)) / T.
"""

from dataclasses import dataclass

import numpy as np

from wearline.core.arrays import Flags, Floats, Ints
from wearline.core.survival import product_limit
from wearline.results.fleets import Policies, Policy

_DRAWS = 1000
_FEWEST_DRAWS = 100
_MOST_WEIGHTS = 300_000  # over all draws; many lives have narrow intervals anyway
_UNSEEN = 0.5  # failures that a record without any cannot rule out, as in Jeffreys' prior


@dataclass(frozen=True)
class Replayed:
    """Lives as they went, and the age at which each rule would have replaced them, or infinity."""

    entries: Floats
    ends: Floats
    failed: Flags
    weights: Floats
    fixed_age: Floats
    forecast: Floats


def first_due(unit: Ints, age: Floats, next_age: Floats, due: Floats, units: int) -> Floats:
    """Each unit's age at the first review at which its replacement falls `due` before the next one."""
    replaced = np.full(units, np.inf)
    acts = due < next_age
    np.minimum.at(replaced, unit[acts], age[acts])
    return replaced


def compare_policies(
    lives: Replayed, costs: tuple[float, float] | None, seed: int
) -> tuple[Policies, Floats | None]:
    """With the planned and unplanned `costs`, also the forecast's cost rate over the fixed age's.

    That ratio comes with its 90 % interval. All intervals are from a Bayesian bootstrap of the lives.
    """
    random = np.random.default_rng(seed)
    count = len(lives.ends)
    size = int(np.clip(_MOST_WEIGHTS // count, _FEWEST_DRAWS, _DRAWS))
    draws = np.vstack([np.ones(count), random.exponential(size=(size, count))]) * lives.weights
    typical = np.median(lives.weights[lives.failed]) if lives.failed.any() else 1.0
    unseen = np.r_[0, random.gamma(_UNSEEN, size=size)] * typical
    weights = np.column_stack([draws, unseen])
    whole_life = _outcomes(lives, np.full(count, np.inf), weights)[2]
    rates = {}

    def policy(name: str, replaced: Floats) -> Policy:
        failing, replacing, service = _outcomes(lives, replaced, weights)
        failures, used = (_bounded(each) for each in (failing * count, np.minimum(service / whole_life, 1)))
        found: Policy = {
            "failures": failures[0],
            "failures_interval": failures[1:].tolist(),
            "life_used": used[0],
            "life_used_interval": used[1:].tolist(),
        }
        if costs:
            rates[name] = (costs[0] * replacing + costs[1] * failing) / service
            rate = _bounded(rates[name])
            found["cost_rate"] = rate[0]
            found["cost_rate_interval"] = rate[1:].tolist()
        return found

    policies: Policies = {
        "run_to_failure": policy("run_to_failure", np.full(count, np.inf)),
        "fixed_age": policy("fixed_age", lives.fixed_age),
        "forecast": policy("forecast", lives.forecast),
    }
    return policies, _bounded(rates["forecast"] / rates["fixed_age"]) if costs else None


def _outcomes(lives: Replayed, replaced: Floats, weights: Floats) -> tuple[Floats, Floats, Floats]:
    """The chances of failure and of replacement, and the mean time in service, for each row of weights.

    The last column of weights is that of the unseen failure, which comes at the rule's median age.
    """
    exits = np.minimum(lives.ends, replaced)
    is_replaced = np.r_[replaced < lives.ends, False]
    fails = np.r_[lives.failed, True] & ~is_replaced
    # A unit that came into view past its age of replacement says nothing about this rule.
    weights = weights * np.r_[exits >= lives.entries, True]
    entries = np.r_[np.minimum(lives.entries, exits), 0]
    exits = np.r_[exits, np.median(exits)]
    ending = product_limit(exits, fails | is_replaced, weights, entries)
    failing = product_limit(exits, fails, weights, entries).events
    before = ending.at(ending.times, just_before=True)
    share = np.divide(failing, ending.events, out=np.zeros(failing.shape), where=ending.events > 0)
    failure = np.sum((before - ending.surviving) * share, axis=1)
    service = np.maximum(before @ np.diff(ending.times, prepend=0), 1e-300)
    return failure, 1 - ending.surviving[:, -1] - failure, service


def _bounded(values: Floats) -> Floats:
    """The estimate, which comes first, and an interval from the draws that holds it."""
    low, high = np.quantile(values[1:], [0.05, 0.95])
    return np.array([values[0], min(low, values[0]), max(high, values[0])])
