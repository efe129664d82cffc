"""Choose and run the estimates that a life study's params ask for."""

from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.life import LifeEstimate, TwoPhase, bayes_life, estimate_life, prior_from_curve
from wearline.life.data import at_use
from wearline.life.estimate import in_series
from wearline.life.families import LifeFamily
from wearline.life.fitting import fit_life
from wearline.life.parts import FittedLives, fit_parts
from wearline.life.priors import Prior
from wearline.params.life import LifeStudy
from wearline.studies.evidence import Evidence
from wearline.studies.life.data import Records, stated_prior, two_phase_method


@dataclass(frozen=True)
class Estimates:
    """Everything that the results are read from."""

    study: LifeStudy
    records: Records
    whole: FittedLives  # the answer
    groups: dict[str, FittedLives] = field(default_factory=dict)
    modes: dict[str, FittedLives] = field(default_factory=dict)
    prior: Prior | None = None
    before: LifeEstimate | None = None  # the prior alone
    alone: LifeEstimate | None = None  # the tests alone, where they give an estimate beside a prior
    source: Evidence | None = None
    two_phase: TwoPhase | None = None

    @property
    def estimate(self) -> LifeEstimate:
        return self.whole.estimate

    @property
    def family(self) -> LifeFamily:
        return self.estimate.centre.family

    @property
    def tests(self) -> FittedLives:
        """The answer without the prior, if the tests give one."""
        return FittedLives(self.records.data, self.alone or self.estimate)

    @property
    def source_observed_until(self) -> float:
        return self.source.curve.observed_until if self.source else 0.0

    @cached_property
    def times(self) -> Floats:
        """The study's, or else the three largest of 1, 2, 5, 10, 20, ... that the data reach."""
        longest = self.whole.longest
        power = int(np.floor(np.log10(longest)))
        steps = [float(f"{digit}e{exponent}") for exponent in (power - 1, power) for digit in (1, 2, 5)]
        return np.array(self.study.times or [step for step in steps if step <= longest][-3:])


def estimate_all(study: LifeStudy, records: Records, source: Evidence | None) -> Estimates:
    if prior := _linked_prior(study, records, source) or stated_prior(study, records):
        return _with_prior(study, records, prior, source)
    options = study.model_dump(include={"confidence", "alpha", "seed", "distribution"})
    pooled = estimate_life(records.data, study.shape, **options)
    groups = fit_parts(records.groups, pooled, study.shape, study.alpha, study.seed)
    modes = fit_parts(records.modes, pooled, study.shape, study.alpha, study.seed)
    answer = in_series(pooled, [each.estimate for each in modes.values()]) if len(modes) > 1 else pooled
    return Estimates(study, records, FittedLives(records.data, answer), groups, modes)


def _linked_prior(study: LifeStudy, records: Records, source: Evidence | None) -> Prior | None:
    if not (study.prior and source):
        return None
    tests = records.data
    if tests.stress is not None:  # any shape serves to place the window
        tests = at_use(tests, np.asarray(fit_life(tests, shape=study.shape or 1.0).best.coefficients)[0])
    window = (study.prior.window[0], study.prior.window[1]) if study.prior.window else None
    discount = study.prior.discount
    return prior_from_curve(source.curve, [], tests, shape=study.shape, discount=discount, window=window)


def _with_prior(study: LifeStudy, records: Records, prior: Prior, source: Evidence | None) -> Estimates:
    data = records.data
    method = two_phase_method(study, records)
    before, after = (bayes_life(prior, d, confidence=study.confidence, seed=study.seed) for d in (None, data))
    alpha = method.alpha if method else study.alpha
    estimate = partial(estimate_life, data, confidence=study.confidence, alpha=alpha, seed=study.seed)
    alone = None
    for shape in (study.shape, float(np.median(before.draws.shapes))):
        with suppress(InputError):  # too few failures for a shape of their own: borrow the prior's
            alone = alone or estimate(shape)
    return Estimates(study, records, FittedLives(data, after), {}, {}, prior, before, alone, source, method)
