"""On simulated lives: the coverage of each model's 90 % intervals, and how often the unasked checks warn."""

from dataclasses import replace

import numpy as np
from scipy import stats

from benchmarks.measure import Row
from wearline.core.errors import InputError
from wearline.life import Belief, LifeData, StatedPrior, bayes_life, estimate_life
from wearline.life.adequacy import check_fit
from wearline.life.comparison import compare_groups, effect
from wearline.life.data import of_mode, select
from wearline.life.estimate import in_series
from wearline.life.families import WEIBULL
from wearline.life.forecast import Survivors, expected_failures

TRIALS = 400
SLOW_TRIALS = 200  # for the models with an outer parameter or a posterior
LIFE = stats.weibull_min(2)
Z95 = stats.norm.ppf(0.95)


def stopped(lives, stop, entry=None):
    return LifeData.from_times(np.minimum(lives, stop), lives < stop, entry=entry)


def holds(interval, truth):
    return interval.lower <= truth <= interval.upper


def judged(estimate, b10, age, reliability):
    (row,) = estimate.reliability(age)
    return {"B10": holds(estimate.life(0.1), b10), "reliability": row["lower"] <= reliability <= row["upper"]}


def against(estimate, life):
    return judged(estimate, life.ppf(0.1), life.ppf(0.3), 0.7)


def entered_late(random, units=80, shape=2, scale=1):
    lives, entry = scale * random.weibull(shape, units), random.uniform(0, 0.8, units)
    return stopped(lives[lives > entry], entry[lives > entry] + 0.4, entry[lives > entry])


def accelerated(random, levels, speed, life=LIFE):
    stress = np.repeat(np.array(levels, float), 20, axis=0)
    lives = life.rvs(len(stress), random_state=random) / speed(stress)
    return replace(stopped(lives, 0.3), stress=stress)


def late_entry(random):
    return against(estimate_life(entered_late(random)), LIFE)


def of_family(life, distribution):
    def trial(random):
        data = stopped(life.rvs(40, random_state=random), 1.5)
        return against(estimate_life(data, distribution=distribution), life)

    return trial


def three_parameters(random):
    life = stats.weibull_min(2, 1)
    found = estimate_life(stopped(life.rvs(60, random_state=random), 2.5), distribution="weibull3")
    return against(found, life) | {"threshold": holds(found.parameters["threshold"], 1)}


def limited_population(random):
    lives = np.where(random.random(150) < 0.25, random.weibull(2, 150), np.inf)
    found = estimate_life(stopped(lives, random.uniform(1, 3, 150)), distribution="limited")
    return judged(found, LIFE.ppf(0.4), 0.5, 1 - 0.25 * LIFE.cdf(0.5)) | {
        "share": holds(found.parameters["share"], 0.25)
    }


def stressed(levels, speed, coefficient, linear=False, life=LIFE, distribution="weibull"):
    def trial(random):
        data = replace(accelerated(random, levels, speed, life), linear=linear)
        found = estimate_life(data, distribution=distribution)
        return against(found, life) | {"coefficient": holds(found.coefficients[0], coefficient)}

    return trial


def two_modes(random):
    early, late = 3 * random.weibull(0.8, 60), random.weibull(4, 60)
    data = stopped(np.minimum(early, late), 1.1)
    modes = [
        estimate_life(of_mode(data, rows), seed=k) for k, rows in enumerate((early < late, late < early))
    ]
    ages = np.linspace(0, 1, 10_001)
    b10 = np.interp(-np.log(0.9), (ages / 3) ** 0.8 + ages**4, ages)
    return judged(in_series(estimate_life(data), modes), b10, 0.8, np.exp(-((0.8 / 3) ** 0.8) - 0.8**4))


def six_modes(random):
    lives = random.weibull(2, (6, 60)) * np.sqrt(6)
    data = stopped(lives.min(axis=0), 0.9)
    modes = [estimate_life(of_mode(data, lives.argmin(axis=0) == k), seed=k) for k in range(6)]
    found = in_series(estimate_life(data), modes)
    return against(found, LIFE) | {"B1": holds(found.life(0.01), LIFE.ppf(0.01))}


def with_prior(tests):
    """The truth is drawn from the prior."""

    def trial(random):
        shape, scale = np.array([2, 1]) * 1.5 ** (random.standard_normal(2) / Z95)
        prior = StatedPrior(Belief(2 / 1.5, 3), Belief(1 / 1.5, 1.5))
        return against(bayes_life(prior, tests(random, shape, scale)), stats.weibull_min(shape, 0, scale))

    return trial


def few_accelerated(random, shape, scale):
    data = accelerated(random, [[1], [2]], lambda x: np.exp(x[:, 0]), stats.weibull_min(shape, 0, scale))
    return select(data, np.arange(0, 40, 2))


def forecast(random):
    lives, ages = random.weibull(2, 600), random.uniform(0, 0.4, 600)
    running = Survivors(stopped(lives[lives > ages], ages[lives > ages]), np.ones(np.sum(lives > ages)))
    found = expected_failures([(running, estimate_life(stopped(lives, ages)))], 0.15, 0.9)
    return {"count": holds(found, np.sum((lives > ages) & (lives < ages + 0.15)))}


def misfit(lives, stop):
    def trial(random):
        found = check_fit(stopped(lives(random), stop), "weibull", None)
        return {"warned": bool(found and found.lack_of_fit)}

    return trial


def alike_groups(random):
    data, half = stopped(random.weibull(2, 40), 1.2), np.arange(40) < 20
    found = compare_groups([select(data, half), select(data, ~half)], WEIBULL)
    column = effect(data, 1.0 * half[:, None], WEIBULL, None)
    return {
        "said to differ": (found.scales + found.shapes).p_value < 0.05,
        "column flagged": column.p_value < 0.01,
    }


ONE, TWO = [[1], [1.5], [2]], [[1, 0], [2, 0], [1, 1], [2, 1]]
COVERAGE = {
    "Late entry": (late_entry, TRIALS),
    "Lognormal": (of_family(stats.lognorm(0.8), "lognormal"), TRIALS),
    "Log-logistic": (of_family(stats.fisk(2), "loglogistic"), TRIALS),
    "Three-parameter Weibull": (three_parameters, SLOW_TRIALS),
    "Limited population": (limited_population, SLOW_TRIALS),
    "One stress": (stressed(ONE, lambda x: np.exp(x[:, 0]), 1), TRIALS),
    "One stress, lognormal": (
        stressed(ONE, lambda x: np.exp(x[:, 0]), 1, False, stats.lognorm(0.6), "lognormal"),
        TRIALS,
    ),
    "Two stresses": (stressed(TWO, lambda x: np.exp(x @ [0.8, 0.5]), 0.8), TRIALS),
    "Linear law": (stressed([[1], [3], [6]], lambda x: 1 + x[:, 0], 1, linear=True), SLOW_TRIALS),
    "Two modes in series": (two_modes, TRIALS),
    "Six modes in series": (six_modes, SLOW_TRIALS),
    "Prior with late entry": (with_prior(lambda random, *truth: entered_late(random, 12, *truth)), TRIALS),
    "Prior with a stress": (with_prior(few_accelerated), SLOW_TRIALS),
    "Expected failures": (forecast, TRIALS),
}
ALARMS = {
    "Lack of fit, a true Weibull, 12 failures": misfit(lambda random: random.weibull(2, 200), 0.25),
    "Lack of fit, a true Weibull, 100 failures": misfit(lambda random: random.weibull(2, 100), np.inf),
    "Lack of fit, 15 % weak among 100": misfit(
        lambda random: random.weibull(3, 100) * np.where(random.random(100) < 0.15, 0.05, 1), 1.0
    ),
    "Two alike groups": alike_groups,
}


def shares(trial, count):
    """Samples without an estimate are drawn again."""
    random, found = np.random.default_rng(0), []
    while len(found) < count:
        try:
            found.append(trial(random))
        except InputError:
            continue
    return {key: float(np.mean([each[key] for each in found])) for key in found[0]}


def measure():
    for name, (trial, count) in COVERAGE.items():
        for key, share in shares(trial, count).items():
            yield Row(f"{name}: {key}", share, "coverage", at_least=0.85, at_most=0.96)
    for name, trial in ALARMS.items():
        for key, share in shares(trial, TRIALS).items():
            yield Row(f"{name}: {key}", share, "share")
