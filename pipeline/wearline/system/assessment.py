"""The two-line assessment: prior, tests alone and both together, with the modes ranked."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.core.notices import Notice, critical, listed, roughly, texts, warning
from wearline.system.allowance import Rule, allow
from wearline.system.cut_sets import CutSet, leading_cut_sets
from wearline.system.diagram import Diagram
from wearline.system.fusion import REPLICATES, WeightedDraws, fuse
from wearline.system.modes import Mode
from wearline.system.propagation import HazardPrior
from wearline.system.shapes import hold_shapes, shape_conflict
from wearline.system.stage_tests import StageTests

LEVELS = np.linspace(0.01, 0.99, 99)
# The chances of so many failures, and of so few, below which tests conflict with the prior. With the check of
# the shapes they make about 5 % of false alarms.
_TOO_MANY = 0.025
_TOO_FEW = 0.01
_MOST_ERROR = 0.05  # of a limit's hazard, from sampling
_NEARLY_ALL = 0.999  # beyond this share, Q − q·∂Q/∂q loses digits and is evaluated instead
_DRIVING_SHARE = 0.05  # of the risk, from which a mode's uncertainty would show in the limits
_CHECK_DRAWS = 20_000  # which are enough to tell a chance of 2.5 %
_MOST_WORK = 1e9  # draws × nodes


@dataclass(frozen=True)
class ReliabilityDistribution:
    """A distribution of mission reliability."""

    lower: float  # the one-sided limit at the assessment's confidence
    lower_error: float  # its standard error from sampling
    median: float
    failure_quantiles: Floats  # of 1 − R, at 1 %, 2 %, ... 99 %


@dataclass(frozen=True)
class Stage:
    """The result at the end of one development stage."""

    tests: StageTests
    alone: ReliabilityDistribution
    fused: ReliabilityDistribution
    method: str
    agreement: float  # the prior's chance of a failure count at least as extreme, on the side where it fell
    conflict: str | None  # the tests were "worse" or "better" than the prior allows
    warnings: list[str]
    notices: list[Notice] = field(default_factory=list)


@dataclass(frozen=True)
class Importance:
    """`share` = (q/Q)·∂Q/∂q: the part of the system's failure probability that goes with the mode."""

    mode: Mode
    share: float
    sensitivity: float  # ∂Q/∂q
    achievement_worth: float | None = None  # Q with the mode failed, over Q; None if Q is 0
    reduction_worth: float | None = None  # Q over Q without the mode; infinite if it is in every cut set


@dataclass(frozen=True)
class Assessment:
    """A system's mission reliability from its modes and its tests, as `assess` returns it.

    Parameters
    ----------
    failure_probability, phases
        At the modes' point values: in one mission, and in each of its phases.
    prior : ReliabilityDistribution
        From the modes alone: `lower` (one-sided), `lower_error`, `median` and `failure_quantiles`.
    draws : int
        How many draws the prior rests on; 0 if no mode is uncertain.
    stages : list of Stage
        For each development stage, reliability from the tests `alone` and `fused` with the prior, and whether
        the two `conflict`.
    importance : list of Importance
        Each `mode` with its `share` of the failure probability, largest first, and its risk
        `achievement_worth` and `reduction_worth`.
    warnings, notices
        On the prior, as sentences and with a `code` and a `rank`; each stage has its own. Older stored models
        have only the sentences.
    cut_sets : list of CutSet, optional
        The leading minimal cut sets, each with its `modes` and `probability`, most probable first. A
        structure with negation has none.
    """

    confidence: float
    failure_probability: float
    phases: dict[str, float]
    prior: ReliabilityDistribution
    draws: int
    stages: list[Stage]
    importance: list[Importance]
    warnings: list[str]
    cut_sets: list[CutSet] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)


def assess(
    diagram: Diagram,
    modes: Sequence[Mode],
    tests: Sequence[StageTests] = (),
    confidence: float = 0.9,
    draws: int = 100_000,
    seed: int = 0,
    cut_sets: int = 100,
    prior: Rule = "shared",
) -> Assessment:
    """Assess mission reliability from failure modes and system tests.

    The modes' uncertainty is propagated to a prior of λ = −ln R, which each stage updates by λ^r·exp(−λE).
    `modes` must hold those that the diagram names, in any order. `tests` come from `accumulate_tests`, and
    must not also be the evidence behind the modes. Lower limits are one-sided. Very large structures get
    fewer `draws`, and `cut_sets` is the most to list.

    `prior` says how many failures beyond those seen the modes' tests allow for: one for a whole series
    ("shared"), one for "each" mode, or a half for each ("jeffreys"). Tests whose failure ages contradict
    their shape are counted without it, under a critical notice.

    References
    ----------
    Tan Yong-hua, Li Jian, He Yuan-jun et al., "A two-line assessment method on reliability of liquid rocket
    engine", Journal of Propulsion Technology 42(2), 2021, 421–430.

    Examples
    --------
    An invented mode survived 100 missions, and the system 100 more. Together they give 0.1^(1/200) = 0.9886.

    >>> from wearline.system import Diagram, Mode, Structure, accumulate_tests, assess
    >>> seal = Mode.from_life_tests("seal", [300], [100], failures=0, mission_time=300, shape=1.0)
    >>> tests = accumulate_tests(["ground"], [300], [100], [0], {"ground": 1.0}, mission_time=300)
    >>> result = assess(Diagram.from_structure(Structure.from_blocks(["seal"])), [seal], tests)
    >>> round(result.stages[0].fused.lower, 4)
    0.9886
    """
    named = {mode.name: mode for mode in modes}
    if missing := [name for name in diagram.modes if name not in named]:
        raise InputError(f"the structure uses {missing[0]!r}, which is not among the modes", "Add it")
    used, held = hold_shapes([named[name] for name in diagram.modes], tests)
    allowance = allow(diagram, used, prior)
    points = np.array([mode.probability for mode in allowance.shown])
    failure = float(diagram.failure(points)[0])
    ranked = _rank(diagram, allowance.shown, points, failure)

    rng = np.random.default_rng(seed)
    priors = [_Drawn.of(diagram, placed, draws, rng) for placed in allowance.placed]
    hopeful = priors[0]
    if allowance.hopeful and held:
        hopeful = _Drawn.of(diagram, allowance.hopeful, min(draws, _CHECK_DRAWS), rng)
    before = min((drawn.distribution(confidence) for drawn in priors), key=lambda each: each.lower)
    notices = [
        *_mode_shapes(used),
        *_exact_modes(ranked, bool(tests)),
        *_sampling_error(before, "The prior limit"),
    ]
    return Assessment(
        confidence,
        failure,
        {phase: float(diagram.failure(points, phase)[0]) for phase in diagram.phases},
        before,
        len(priors[0].hazard) if priors[0].prior.sources else 0,
        [
            _stage(priors, hopeful, stage, confidence, rng, 1 if stage is held[-1] else len(held))
            for stage in held
        ],
        ranked,
        texts(notices),
        leading_cut_sets(diagram, points, cut_sets) if diagram.coherent and cut_sets else [],
        notices,
    )


@dataclass(frozen=True)
class _Drawn:
    """A prior of λ, and independent samples of it."""

    prior: HazardPrior
    samples: list[Floats]

    @classmethod
    def of(cls, diagram: Diagram, modes: list[Mode], draws: int, rng: np.random.Generator) -> Self:
        prior = HazardPrior(diagram, modes)
        each = max(1, int(min(draws, _MOST_WORK / prior.cost)) // REPLICATES) if prior.sources else 1
        return cls(prior, [prior.draw(each, rng) for _ in range(REPLICATES)])

    @property
    def hazard(self) -> Floats:
        return np.concatenate(self.samples)

    def distribution(self, confidence: float) -> ReliabilityDistribution:
        even = np.full(len(self.samples[0]), 1 / len(self.samples[0]))
        return _distribution([WeightedDraws(hazard, even) for hazard in self.samples], confidence)


def _rank(diagram: Diagram, modes: list[Mode], points: Floats, failure: float) -> list[Importance]:
    """Q is linear in each q, so its slope gives Q with that mode failed and without it."""
    slopes = diagram.sensitivity(points)
    if not failure:
        ranked = [Importance(mode, 0.0, slope) for mode, slope in zip(modes, slopes.tolist(), strict=True)]
        return sorted(ranked, key=lambda item: item.mode.name)
    shares = np.minimum(points * slopes / failure, 1.0)
    failed = np.maximum(failure + (1 - points) * slopes, 0.0)
    without = failure - points * slopes
    if (leading := np.flatnonzero(shares > _NEARLY_ALL)).size:
        without[leading] = diagram.failure(points[:, None] * (np.arange(len(points))[:, None] != leading))
    with np.errstate(divide="ignore", over="ignore"):
        columns = np.array([shares, slopes, failed / failure, failure / without])
    ranked = [Importance(mode, *row) for mode, row in zip(modes, columns.T.tolist(), strict=True)]
    return sorted(ranked, key=lambda item: (-float(f"{item.share:.10g}"), item.mode.name))


def _stage(
    priors: list[_Drawn],
    hopeful: _Drawn,
    tests: StageTests,
    confidence: float,
    rng: np.random.Generator,
    looks: int,
) -> Stage:
    """The lowest limit under any of the priors. Tests conflict only with what none of them allows.

    Each stage is another chance of a false alarm, so those before the last divide their levels by `looks`.
    """
    posteriors = (fuse(drawn.prior, drawn.samples, tests, rng) for drawn in priors)
    results = [(_distribution(samples, confidence), method) for samples, method in posteriors]
    fused, method = min(results, key=lambda result: result[0].lower)
    alone = _from_quantiles(tests.hazard_quantiles([confidence, 0.5, *LEVELS]), 0.0)
    as_few = 1 - float(tests.chance_of_at_least(tests.failures + 1, hopeful.hazard).mean())
    as_many = max(float(tests.chance_of_at_least(tests.failures, drawn.hazard).mean()) for drawn in priors)
    notices = list(_sampling_error(fused, f"The fused limit of stage {tests.name}"))
    if tests.timed and tests.timed.conflict:
        notices.append(shape_conflict(f"Stage {tests.name}", tests.timed, tests.pass_fail))
    conflict = "worse" if as_many < _TOO_MANY / looks else "better" if as_few < _TOO_FEW / looks else None
    if conflict:
        hazard = float(np.median((priors[0] if conflict == "worse" else hopeful).hazard))
        expected = tests.missions * (-math.expm1(-hazard) if tests.pass_fail else hazard)
        notices.append(_conflict(tests, conflict, expected))
    return Stage(tests, alone, fused, method, min(as_few, as_many), conflict, texts(notices), notices)


def _mode_shapes(modes: list[Mode]) -> Iterator[Notice]:
    for mode in {mode.base.name: mode.base for mode in modes}.values():
        if mode.timed and mode.timed.conflict:
            yield shape_conflict(f"Mode {mode.name}", mode.timed, mode.family != "gamma")


def _conflict(tests: StageTests, side: str, expected: float) -> Notice:
    if side == "worse":
        advice = "A mode is missing or understated, so do not rely on the fused limit: use the tests alone."
        notice = critical("tests_worse_than_prior", f"prior and tests conflict. {advice}")
    else:
        advice = "The modes' figures are too pessimistic, or the tests too mild: check both."
        notice = warning("tests_better_than_prior", f"prior and tests conflict. {advice}")
    return notice.about(
        f"Stage {tests.name}",
        f"Prior and tests conflict at stage {tests.name}: {tests.failures} failed where the modes "
        f"predict about {roughly(expected)}. {advice}",
    )


def _distribution(samples: list[WeightedDraws], confidence: float) -> ReliabilityDistribution:
    limits = [-math.expm1(-float(sample.quantiles(confidence))) for sample in samples]
    pooled = WeightedDraws(
        np.concatenate([s.hazard for s in samples]), np.concatenate([s.weights for s in samples])
    )
    error = float(np.std(limits, ddof=1) / math.sqrt(len(limits)))
    return _from_quantiles(pooled.quantiles([confidence, 0.5, *LEVELS]), error)


def _from_quantiles(hazards: Floats, error: float) -> ReliabilityDistribution:
    return ReliabilityDistribution(
        math.exp(-hazards[0]), error, math.exp(-hazards[1]), -np.expm1(-hazards[2:])
    )


def _sampling_error(result: ReliabilityDistribution, subject: str) -> Iterator[Notice]:
    if result.lower_error > _MOST_ERROR * (1 - result.lower) + 1e-15:
        text = f"{subject} has a sampling error of {result.lower_error:.1g}. Raise `draws`, or compare seeds."
        yield warning("sampling_error", text)


def _exact_modes(ranked: list[Importance], tested: bool) -> Iterator[Notice]:
    exact = [item for item in ranked if item.mode.family == "fixed"]
    if len(exact) == len(ranked):
        effect = ", and tests cannot move it: use the tests alone" if tested else ""
        yield warning(
            "all_modes_exact",
            f"No mode states its uncertainty, so the lower limit only repeats the point value{effect}. "
            "Give upper limits or test evidence for the leading modes.",
        )
    elif leading := [item.mode.name for item in exact if item.share >= _DRIVING_SHARE]:
        yield warning(
            "leading_modes_exact",
            f"The probability of {listed(leading, show=str)} is taken as exact although it drives the "
            "result, so the limits are too narrow. Give an upper limit or test evidence.",
        )
