"""A failure mode's probability over one mission, with its uncertainty, from each kind of evidence."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from wearline.core.arrays import Floats
from wearline.core.curve import ReliabilityCurve, hazards_at
from wearline.core.errors import InputError
from wearline.core.roots import bisect
from wearline.system.families import KNOTS, drawn_hazard, hazard_of, log_hazard
from wearline.system.formulas import Formula
from wearline.system.timed_tests import TimedTests, equivalent_missions

_LATTICE = 4096  # points over a formula's sources, from which its quantiles are read
_FINE_SCORES = np.linspace(-12.0, 6.0, 721)  # over which passed tests reweigh a mode, toward its low end
_SPENT = 30.0  # a cumulative hazard beyond which a curve's digits no longer tell one age from the next


@dataclass(frozen=True)
class Mode:
    """A failure mode: its probability q in one mission, and the distribution of its hazard h = −ln(1 − q).

    A name and a probability alone make an exact mode. The `from_` methods make one from evidence. The paper
    behind `assess` does not state the modes' distributions, so the families are our choice.

    Parameters
    ----------
    evidence : str, default "point value"
        What it rests on, in words for a report.
    family, parameters
        For "gamma", h's shape and rate; "lognormal", the mean and SD of ln h; "beta", q's two shapes;
        "probit", the mean and SD of −Φ⁻¹(q); "draws", ln h at even normal scores from −4 to 4.
    source : str, optional
        Modes with the same source share their uncertainty: they are high or low together.
    formula : Formula, optional
        For the family "formula": q in terms of uncertain parameters, as an Open-PSA file gives it.
    whole : Mode, optional
        If given, `formula` is the share of this mode's probability that q is, as in a common-cause group.
    multiple : float, default 1
        The factor on the family's hazard, such as a number of like parts in series.
    failures, timed : optional
        If it rests on tests: how many of them failed, and for timed ones their ages.

    Examples
    --------
    After 22 invented trials without a failure, the 90 % limit is 1 − 0.1^(1/22).

    >>> from wearline.system import Mode
    >>> round(Mode.from_trials("valve", trials=22, failures=0).upper_limit(0.9), 4)
    0.0994
    """

    name: str
    probability: float
    evidence: str = "point value"
    family: Literal["fixed", "gamma", "lognormal", "beta", "probit", "draws", "formula"] = "fixed"
    parameters: list[float] = field(default_factory=list)
    source: str | None = None
    formula: Formula | None = None
    whole: "Mode | None" = None
    multiple: float = 1.0
    failures: float | None = None
    timed: TimedTests | None = None

    def __post_init__(self) -> None:
        if not 0 <= self.probability <= 1:
            raise InputError(f"the probability of {self.name!r} lies outside [0, 1]", "Correct it")

    @classmethod
    def from_limit(
        cls,
        name: str,
        probability: float,
        upper_limit: float,
        confidence: float,
        family: Literal["gamma", "lognormal"] = "gamma",
    ) -> Self:
        """From the median of q and its `confidence` quantile, with a hazard of the given `family`.

        The confidence must be above 0.5. If the two are equal, the mode is exact.
        """
        if upper_limit == probability:
            return cls(name, probability)
        if not 0 < probability < upper_limit < 1:
            raise InputError(
                f"{name!r} needs 0 < probability < upper limit < 1, not {probability:g} and {upper_limit:g}",
                "Correct them; for tests without a failure give `trials` and `failures` instead",
            )
        if confidence <= 0.5:
            raise InputError("an upper limit needs a confidence above 0.5", "Set `limit_confidence`")
        median, limit = -math.log1p(-probability), -math.log1p(-upper_limit)
        if family == "lognormal":
            parameters = [math.log(median), math.log(limit / median) / special.ndtri(confidence)]
        else:
            shape = _gamma_shape(name, limit / median, confidence)
            parameters = [shape, special.gammaincinv(shape, 0.5) / median]
        return cls(name, probability, "point value and limit", family, [*map(float, parameters)])

    @classmethod
    def from_trials(cls, name: str, trials: float, failures: float) -> Self:
        """From n pass/fail tests of one mission each, of which r failed.

        q ~ Beta(r + 1, n − r), whose quantiles are Clopper–Pearson upper limits. The point value is r/n;
        without a failure it is the median, since zero would hide the mode.
        """
        if trials <= 0 or not 0 <= failures <= trials:
            raise InputError(f"{name!r} has {failures:g} failures in {trials:g} trials", "Correct the counts")
        if failures == trials:
            return cls(name, 1.0, "binomial tests")
        point = failures / trials if failures else -math.expm1(-math.log(2) / trials)
        return cls(
            name, point, "binomial tests", "beta", [failures + 1, trials - failures], failures=failures
        )

    @classmethod
    def from_life_tests(
        cls,
        name: str,
        times: ArrayLike,
        counts: ArrayLike,
        failures: ArrayLike,
        mission_time: float,
        shape: float,
    ) -> Self:
        """From rows of n tests that ran for the time t, with r failures in all, at a known Weibull shape m.

        h ~ Gamma(r + 1, E) with E = Σ n·(t/t₀)^m for the mission time t₀. Its quantiles are the chi-square
        limits. The point hazard is r/E, or the median without a failure. Given the `failures` of each row,
        `assess` holds the shape against their ages.
        """
        by_row = failures if np.ndim(failures) else 0.0
        timed = TimedTests.of(times, counts, by_row, mission_time, shape)
        return cls._from_missions(name, float(np.sum(failures)), equivalent_missions(timed), timed)

    @classmethod
    def _from_missions(cls, name: str, failures: float, missions: float, timed: TimedTests) -> Self:
        point = -math.expm1(-(failures or math.log(2)) / missions)
        evidence = "exponential tests" if timed.shape == 1 else "Weibull tests"
        return cls(name, point, evidence, "gamma", [failures + 1, missions], failures=failures, timed=timed)

    @classmethod
    def from_stress_strength(
        cls, name: str, stress: tuple[float, float, float], strength: tuple[float, float, float]
    ) -> Self:
        """From a normal stress and strength, each as its mean, SD and sample size (infinite if exact).

        q = Φ(−β) with β = (μ_strength − μ_stress)/s and s² = s₁² + s₂². By the delta method β is normal with
        variance Σ sᵢ²/(nᵢ·s²) + β²/(2s⁴)·Σ sᵢ⁴/(nᵢ − 1).
        """
        spread = math.hypot(stress[1], strength[1])
        if spread == 0 or min(stress[1], strength[1]) < 0 or min(stress[2], strength[2]) < 2:
            raise InputError(
                f"the stress and strength of {name!r} describe no scatter",
                "Give SDs of 0 or more, one of them above 0, and sample sizes of at least 2",
            )
        index = min(max((strength[0] - stress[0]) / spread, -1e6), 1e6)
        shares = [((sd / spread) ** 2, size) for _, sd, size in (stress, strength)]
        variance = sum(share / size + (index * share) ** 2 / (2 * (size - 1)) for share, size in shares)
        point = float(special.ndtr(-index))
        if variance == 0:
            return cls(name, point, "stress and strength")
        return cls(name, point, "stress and strength", "probit", [index, math.sqrt(variance)])

    @classmethod
    def from_draws(cls, name: str, probability: float, draws: ArrayLike, source: str) -> Self:
        """From a point value and equally likely draws of q, such as `ReliabilityCurve.failure_draws`.

        Beyond the draws the hazard continues as a lognormal, so that tests can still move it. If all draws
        are equal, the mode is exact.
        """
        ordered = np.log(hazard_of(np.sort(np.ravel(draws))))
        if ordered[0] == ordered[-1]:
            return cls(name, probability, source)
        scores = special.ndtri((np.arange(len(ordered)) + 0.5) / len(ordered))
        knots = np.interp(KNOTS, scores, ordered)
        tail = max(1, len(ordered) // 20)
        for end, inner in ((0, tail), (-1, -1 - tail)):
            slope = (ordered[end] - ordered[inner]) / (scores[end] - scores[inner])
            beyond = np.sign(scores[end]) * (KNOTS - scores[end]) > 0
            knots[beyond] += slope * (KNOTS[beyond] - scores[end])
        return cls(name, probability, source, "draws", knots.tolist(), source)

    @classmethod
    def from_formula(cls, name: str, formula: Formula, evidence: str, whole: "Mode | None" = None) -> Self:
        """The point value has every parameter at its mean. Draws beyond 0 or 1 count as those."""
        point = formula.value * (whole.probability if whole else 1.0)
        if not (formula.sources or (whole and whole.sources)):
            return cls(name, point, evidence)
        return cls(name, point, evidence, "formula", formula=formula, whole=whole)

    def multiplied(self, factor: float) -> Self:
        """With `factor` times the hazard, as of that many like parts in series."""
        if factor == 1 or (factor and self.probability == 1):
            return self
        if factor == 0:
            return type(self)(self.name, 0.0, self.evidence)
        probability = -math.expm1(factor * math.log1p(-self.probability))
        return replace(self, probability=probability, multiple=self.multiple * factor)

    def at_shape(self, shape: float) -> Self:
        """With its timed tests, if it has any, weighed at another Weibull shape."""
        if self.timed is None:
            return self
        timed = replace(self.timed, shape=shape)
        mode = self._from_missions(self.name, self.failures or 0.0, timed.missions(shape), timed)
        return replace(mode.multiplied(self.multiple), source=self.source)

    def after_passing(self, missions: float) -> Self:
        """Its distribution once one part has passed so many more missions, by Bayes' rule."""
        if not self.sources:
            return self
        if self.failures is not None:
            return replace(self, parameters=[self.parameters[0], self.parameters[1] + missions])
        log_hazards = self.log_hazard(_FINE_SCORES) - math.log(self.multiple)
        weights = special.softmax(-(_FINE_SCORES**2) / 2 - missions * np.exp(log_hazards))
        knots = np.interp(special.ndtr(KNOTS), np.cumsum(weights) - weights / 2, log_hazards)
        source = self.sources[0] if len(self.sources) == 1 else self.name
        return replace(
            self, family="draws", parameters=knots.tolist(), source=source, formula=None, whole=None
        )

    @property
    def base(self) -> "Mode":
        """The mode that it is a share of, or else itself."""
        return self.whole.base if self.whole else self

    @property
    def sources(self) -> list[str]:
        """The names of the independent uncertainties that it rests on; none if it is exact."""
        if self.formula:
            return self.formula.sources + (self.whole.sources if self.whole else [])
        return [] if self.family == "fixed" else [self.source or self.name]

    def draw(self, scores: Mapping[str, Floats]) -> Floats | float:
        """q at standard normal scores of each of `sources`; one number if the mode is exact."""
        if self.formula:
            share = np.clip(np.nan_to_num(self.formula.draw(scores), nan=self.formula.value), 0.0, 1.0)
            return share * self.whole.draw(scores) if self.whole else share
        if self.family == "fixed":
            return self.probability
        hazard = drawn_hazard(self.family, self.parameters, scores[self.source or self.name])
        return -np.expm1(-self.multiple * hazard)

    def upper_limit(self, confidence: float) -> float:
        """The one-sided limit: the `confidence` quantile of q."""
        return float(-np.expm1(-np.exp(self.log_hazard(special.ndtri([confidence]))[0])))

    def log_hazard(self, scores: Floats) -> Floats:
        """ln h at the quantiles Φ(scores)."""
        if self.family == "fixed":
            return np.full(len(scores), np.log(hazard_of(self.probability)))
        if self.family == "formula":
            return np.log(hazard_of(np.quantile(self.draw(even_scores(self.sources)), special.ndtr(scores))))
        return log_hazard(self.family, self.parameters, scores) + math.log(self.multiple)


def mode_from_curve(name: str, curve: ReliabilityCurve, age: float, mission: float, source: str) -> Mode:
    """q = 1 − R(age + mission)/R(age), draw by draw. A new part is not known to be sound, so R(0) is 1."""
    before, after = hazards_at(curve, [age, age + mission]).T
    point, *draws = np.where(before > _SPENT, 1.0, -np.expm1(before - after if age > 0 else -after))
    return Mode.from_draws(name, float(point), draws, source)


def share_clipped(mode: Mode) -> float:
    """The share of a formula's draws that lie outside [0, 1]."""
    draws = mode.formula.draw(even_scores(mode.sources)) if mode.formula else 0.0
    return 1 - float(np.mean((draws >= 0) & (draws <= 1)))


def even_scores(sources: Sequence[str]) -> dict[str, Floats]:
    """Standard normal scores that cover the sources evenly, without randomness: Niederreiter's lattice."""
    steps = [1 / _LATTICE, *(2 ** (np.arange(1, len(sources)) / len(sources)))]
    scores = special.ndtri(np.outer(steps, np.arange(_LATTICE) + 0.5) % 1)
    return dict(zip(sources, scores, strict=True))


def _gamma_shape(name: str, ratio: float, confidence: float) -> float:
    """The shape at which a gamma's `confidence` quantile is `ratio` times its median."""
    low, high = 2e-3, 1e12

    def spread(shape: float) -> float:
        return special.gammaincinv(shape, confidence) / special.gammaincinv(shape, 0.5)

    if ratio > spread(low):
        raise InputError(f"the upper limit of {name!r} is {ratio:.3g} times its probability", "Check both")
    return math.exp(bisect(lambda log: spread(math.exp(log)) <= ratio, math.log(low), math.log(high), 50))
