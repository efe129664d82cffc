"""Choose and run the estimates that a life study's params ask for."""

from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.life import LifeData, LifeEstimate, TwoPhase, bayes_life, estimate_life, prior_from_curve
from wearline.life.comparison import LEAST_FOR_SHAPE, compare_groups
from wearline.life.data import at_use
from wearline.life.estimate import in_series
from wearline.life.families import EXTREME_VALUE
from wearline.life.fitting import fit_life
from wearline.life.priors import Prior
from wearline.params.life import LifeStudy
from wearline.studies.evidence import Evidence
from wearline.studies.life.data import Records, stated_prior, two_phase_method


@dataclass(frozen=True)
class Part:
    """The lives of the study, or of one group or mode, with their estimate."""

    data: LifeData
    estimate: LifeEstimate
    borrowed: list[str] = field(default_factory=list)  # what too few failures leave to the others

    @property
    def in_use(self) -> LifeData:
        """With each age converted to the level in use."""
        return at_use(self.data, np.array([each.value for each in self.estimate.coefficients]))


@dataclass(frozen=True)
class Estimates:
    """Everything that the results are read from."""

    study: LifeStudy
    records: Records
    times: Floats
    whole: Part  # the answer
    groups: dict[str, Part] = field(default_factory=dict)
    modes: dict[str, Part] = field(default_factory=dict)
    prior: Prior | None = None
    before: LifeEstimate | None = None  # the prior alone
    alone: LifeEstimate | None = None  # the tests alone, where they give an estimate beside a prior
    source: Evidence | None = None
    two_phase: TwoPhase | None = None

    @property
    def data(self) -> LifeData:
        return self.whole.data

    @property
    def estimate(self) -> LifeEstimate:
        return self.whole.estimate

    @property
    def pooled(self) -> LifeEstimate:
        """The one distribution for all failures, whatever their mode."""
        return in_series(self.estimate, [])

    @property
    def longest(self) -> float:
        """The latest age that the tests speak of, at the level in use."""
        return float(self.whole.in_use.last_seen.max())


def estimate_all(study: LifeStudy, records: Records, source: Evidence | None) -> Estimates:
    found = _with_prior(study, records, source) if study.prior else _from_tests(study, records)
    return replace(found, times=np.array(study.times or _round_times(found.longest)))


def _from_tests(study: LifeStudy, records: Records) -> Estimates:
    pooled = _estimate(study, records.data, study.shape, study.distribution, study.seed)
    groups, modes = (_parts(study, parts, pooled) for parts in (records.groups, records.modes))
    answer = in_series(pooled, [each.estimate for each in modes.values()]) if len(modes) > 1 else pooled
    return Estimates(study, records, np.empty(0), Part(records.data, answer), groups, modes)


def _with_prior(study: LifeStudy, records: Records, source: Evidence | None) -> Estimates:
    data, method = records.data, two_phase_method(study, records)
    prior: Prior | None = stated_prior(study, records)
    if study.prior and source:
        window = (study.prior.window[0], study.prior.window[1]) if study.prior.window else None
        coefficients = (
            None if data.stress is None else fit_life(data, shape=study.shape or 1.0).best.coefficients
        )
        tests = at_use(data, None if coefficients is None else coefficients[0])
        prior = prior_from_curve(
            source.curve, [], tests, shape=study.shape, discount=study.prior.discount, window=window
        )
    assert prior is not None
    before, after = (bayes_life(prior, d, confidence=study.confidence, seed=study.seed) for d in (None, data))
    alone, stated = None, study.model_copy(update={"alpha": method.alpha}) if method else study
    for shape in (study.shape, float(np.median(before.draws.shapes))):
        with suppress(InputError):  # too few failures for a shape of their own: borrow the prior's
            alone = alone or _estimate(stated, data, shape, "weibull", study.seed)
    return Estimates(
        study, records, np.empty(0), Part(data, after), {}, {}, prior, before, alone, source, method
    )


def _estimate(
    study: LifeStudy, data: LifeData, shape: float | None, distribution: str, seed: int
) -> LifeEstimate:
    return estimate_life(
        data, shape, confidence=study.confidence, alpha=study.alpha, seed=seed, distribution=distribution
    )


def _parts(study: LifeStudy, parts: dict[str, LifeData], pooled: LifeEstimate) -> dict[str, Part]:
    """Each has a seed of its own, so that their draws are independent."""
    return {
        name: _part(study, data, study.seed + place, list(parts.values()), pooled)
        for place, (name, data) in enumerate(parts.items(), 1)
    }


def _part(
    study: LifeStudy, data: LifeData, seed: int, all_parts: list[LifeData], pooled: LifeEstimate
) -> Part:
    """The study's model if the part's failures allow it, else a Weibull that borrows what they lack."""
    simpler = ["distribution"] * (study.distribution != "weibull")
    if data.failures >= LEAST_FOR_SHAPE or study.shape:
        for distribution, borrowed in ((study.distribution, []), ("weibull", simpler)):
            with suppress(InputError):
                return Part(data, _estimate(study, data, study.shape, distribution, seed), borrowed)
    shape = study.shape or compare_groups(all_parts, EXTREME_VALUE).common_shape
    in_use, coefficients = Part(data, pooled).in_use, pooled.centre.coefficients
    found = _estimate(study, in_use, shape, "weibull", seed)
    if coefficients is not None:
        centre, draws = (replace(each, coefficients=coefficients) for each in (found.centre, found.draws))
        found = replace(found, centre=centre, draws=draws, coefficients=pooled.coefficients)
    return Part(
        data, found, simpler + ["shape"] * (not study.shape) + ["stress"] * (coefficients is not None)
    )


def _round_times(longest: float) -> list[float]:
    """The three largest of 1, 2, 5, 10, 20, ... that the data reach."""
    power = int(np.floor(np.log10(longest)))
    steps = [float(f"{digit}e{exponent}") for exponent in (power - 1, power) for digit in (1, 2, 5)]
    return [step for step in steps if step <= longest][-3:]
