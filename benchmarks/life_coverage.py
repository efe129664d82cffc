"""How often a life study's 90 % interval holds the true reliability, on simulated tests."""

import numpy as np

from benchmarks.measure import Row
from wearline.core.errors import InputError
from wearline.life import LifeData, bayes_life, estimate_life, prior_from_curve
from wearline.life.conflict import check_agreement

TRIALS = 500
SHAPE, AGE = 2.0, 0.4
TRUTH = np.exp(-(AGE**SHAPE))


def simulate(random, units, stop, scale=1.0):
    lives = scale * random.weibull(SHAPE, units)
    return LifeData.from_times(np.minimum(lives, stop), lives < stop)


def covers(estimate):
    row = estimate.reliability(AGE)[0]
    return row["lower"] <= TRUTH <= row["upper"]


def tests_alone(units, shape):
    random, hits = np.random.default_rng(units), []
    while len(hits) < TRIALS:
        try:
            hits.append(covers(estimate_life(simulate(random, units, 0.83), shape)))
        except InputError:
            continue
    return np.mean(hits)


def linked(source_scale):
    """Coverage and conflict rate for five tests and a source curve from 20 lives of the given scale."""
    random, grid = np.random.default_rng(0), np.r_[0, np.geomspace(1e-3, 1e2, 40)]
    hits, conflicts = [], []
    for _ in range(TRIALS // 2):
        source = estimate_life(simulate(random, 20, np.inf, source_scale)).curve(grid, 2.0)
        data = simulate(random, 5, 1.0)
        prior = prior_from_curve(source, [], data)
        hits.append(covers(bayes_life(prior, data)))
        conflicts.append(bool(check_agreement(bayes_life(prior), data).conflicts))
    return np.mean(hits), np.mean(conflicts)


def measure():
    for units in (6, 20, 100):
        yield Row(f"Likelihood ratio, {units} units, half failing", tests_alone(units, None), "coverage")
    yield Row("Known shape, 6 units", tests_alone(6, SHAPE), "coverage", at_least=0.87)
    coverage, alarms = linked(1.0)
    yield Row("Linked prior, a true source", coverage, "coverage", at_least=0.85)
    yield Row("Conflict warnings, a true source", alarms, "share", at_most=0.08)
    coverage, alarms = linked(3.0)
    yield Row("Linked prior, a source 3 times too long-lived", coverage, "coverage")
    yield Row("Conflict warnings, that source", alarms, "share")
