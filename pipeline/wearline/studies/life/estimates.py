"""Choose and run the estimates that a life study's params ask for."""

from dataclasses import dataclass

import numpy as np

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.life import LifeData, LifeEstimate, TwoPhase, bayes_life, estimate_life, prior_from_curve
from wearline.life.priors import Prior
from wearline.params.life import LifeStudy
from wearline.studies.evidence import Evidence
from wearline.studies.life.data import Records, stated_prior, two_phase_method


@dataclass(frozen=True)
class Estimates:
    """Everything that the results are read from."""

    study: LifeStudy
    data: LifeData
    times: Floats
    estimate: LifeEstimate  # the answer
    prior: Prior | None = None
    before: LifeEstimate | None = None  # the prior alone
    alone: LifeEstimate | None = None  # the tests alone, where they give an estimate beside a prior
    source: Evidence | None = None
    two_phase: TwoPhase | None = None


def estimate_all(study: LifeStudy, records: Records, source: Evidence | None) -> Estimates:
    data, method = records.data, two_phase_method(study, records)
    times = np.array(study.times or _round_times(data.last_seen.max()))
    prior: Prior | None = stated_prior(study, records)
    if study.prior and source:
        window = (study.prior.window[0], study.prior.window[1]) if study.prior.window else None
        wanted = np.r_[times, study.plan.time] if study.plan else times
        prior = prior_from_curve(
            source.curve, wanted, data, shape=study.shape, discount=study.prior.discount, window=window
        )

    def from_tests(shape: float | None) -> LifeEstimate:
        alpha = method.alpha if method else study.alpha
        return estimate_life(data, shape, confidence=study.confidence, alpha=alpha, seed=study.seed)

    if prior is None:
        return Estimates(study, data, times, from_tests(study.shape))
    before, after = (bayes_life(prior, d, confidence=study.confidence, seed=study.seed) for d in (None, data))
    for shape in (study.shape, float(np.median(before.draws.shapes))):
        try:
            return Estimates(study, data, times, after, prior, before, from_tests(shape), source, method)
        except InputError:
            continue  # too few failures for a shape of their own: borrow the prior's
    return Estimates(study, data, times, after, prior, before, None, source, method)


def _round_times(longest: float) -> list[float]:
    """The three largest of 1, 2, 5, 10, 20, ... that the data reach."""
    power = int(np.floor(np.log10(longest)))
    steps = [float(f"{digit}e{exponent}") for exponent in (power - 1, power) for digit in (1, 2, 5)]
    return [step for step in steps if step <= longest][-3:]
