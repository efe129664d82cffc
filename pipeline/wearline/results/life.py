"""The findings of a life study."""

from typing import Any, NotRequired

from typing_extensions import TypedDict

from wearline.results.common import Bounded, CurvePoint, Figure, Labelled, Numbers

_CONTRADICTED = 0.01  # the p-value below which an assumption of the stress model is said to fail
DIFFERENT = 0.05  # the usual p-value below which groups are said to differ


def p_text(p_value: float | None) -> str:
    return "p < 0.001" if (p_value or 0) < 0.001 else f"p = {p_value:.2g}"


def failed_text(reliability: float) -> str:
    """The share failed, of which two digits tell reliabilities near 1 apart."""
    return "over 99 %" if reliability < 0.01 else f"{100 * (1 - reliability):.2g} %"


class EstimateSummary(TypedDict):
    method: str
    shape: float  # σ for a lognormal
    scale: float | None
    parameters: dict[str, Figure]
    reliability: list[CurvePoint]
    scale_statistic: NotRequired[str]
    mu: NotRequired[float]
    sigma: NotRequired[float]
    threshold: NotRequired[float]
    share: NotRequired[float]


class BLife(Figure):
    percent: float
    extrapolated: bool


class ObservedReliability(Figure):
    time: float


class FitCheck(TypedDict):
    p_value: float | None  # None with too few failures to tell
    lack_of_fit: bool
    better: list[str]
    observed: list[ObservedReliability]
    log_likelihood: NotRequired[float]


class FailureCount(Bounded):
    horizon: float
    units: int


class OneLife(EstimateSummary):
    distribution: str
    b_lives: list[BLife]
    units: int
    failures: int
    fit: FitCheck
    expected_failures: NotRequired[list[FailureCount]]


class IfRemoved(TypedDict):
    reliability: list[CurvePoint]
    b_lives: list[BLife]
    gain: list[CurvePoint]


class PartSummary(OneLife):
    """A group or a mode."""

    borrowed: list[str]
    coefficients: NotRequired[list[Figure]]
    if_removed: NotRequired[IfRemoved]


class RatioTest(TypedDict):
    statistic: float
    degrees: int
    p_value: float


class GroupComparison(TypedDict):
    differ: bool
    same_life: RatioTest | None
    same_shape: RatioTest | None
    common_shape: float


class StressLaw(TypedDict):
    column: str
    law: str
    use: float
    tested: Numbers
    coefficient: Figure
    stated: bool
    activation_energy_ev: NotRequired[float]
    stress_exponent: NotRequired[float]
    stress_coefficient: NotRequired[float]


class StressLevel(TypedDict):
    level: Numbers  # of each fitted stress
    units: int
    failures: int
    acceleration: float
    median: Figure | None
    alone: dict[str, Figure] | None  # `shape`, `scale` and `median` from this level's units only


class StressSummary(StressLaw):
    """Its own keys are those of the first law."""

    laws: list[StressLaw]
    levels: list[StressLevel]
    same_shape: RatioTest | None
    follows_law: RatioTest | None


class UnusedColumn(TypedDict):
    column: str
    key: str | None  # under which it could be used
    p_value: float | None
    explains: bool


class FittedDistribution(TypedDict):
    parameters: dict[str, float | None]
    standard_errors: dict[str, float | None]
    log_likelihood: float
    aic: float  # the lowest fits best
    reliability: list[CurvePoint]


class SourcePoint(CurvePoint):
    weibull: float
    missed: bool


class SourceFit(TypedDict):
    """How well the prior's median Weibull follows the median of the curve's draws."""

    window: Numbers
    shape: float
    scale: float
    largest_gap: float  # in reliability, within the window
    hazard_ratio: float  # the typical factor between the two cumulative hazards there
    failed_at_start: float  # the curve's, which no Weibull can show
    rows: list[SourcePoint]


_Linked = TypedDict("_Linked", {"from": str}, total=False)


class PriorSummary(_Linked, total=False):
    method: str
    agreement: dict[str, float | None]
    conflicts: list[str]
    parameters: dict[str, Figure]
    # Unless the prior is on the shape alone:
    shape: float
    scale: float | None
    scale_statistic: str
    reliability: list[CurvePoint]
    # If it is linked:
    discount: float
    source_fit: SourceFit
    shares_data: bool


class WeightedScale(Bounded):
    weight: float


class TwoPhaseSummary(TypedDict):
    modified_mle: dict[str, float]
    prior_range: Numbers
    similar_scale: float
    weight: float
    alpha: float
    sensitivity: list[WeightedScale]


class PlanSummary(TypedDict):
    reliability: float
    time: float
    test_length: float
    confidence: float
    shape: float | None
    without_prior: int | None
    with_prior: NotRequired[int | None]


class SampledParameter(TypedDict):
    mean: float | None
    standard_error: float | None
    r_hat: float | None
    effective_size: float | None
    agrees: bool


class SamplerSummary(TypedDict):
    draws: int
    chains: int
    acceptance_rate: float
    scale: SampledParameter
    shape: NotRequired[SampledParameter]


class LifeFigures(OneLife):
    longest_time: float
    confidence: float
    origins: list[str]
    unused_columns: list[UnusedColumn]
    groups: NotRequired[dict[str, PartSummary]]
    group_comparison: NotRequired[GroupComparison]
    modes: NotRequired[dict[str, PartSummary]]
    stress: NotRequired[StressSummary]
    distributions: NotRequired[dict[str, FittedDistribution]]
    alpha: NotRequired[float]
    weibayes_scale: NotRequired[float]
    prior: NotRequired[PriorSummary]
    tests_alone: NotRequired[EstimateSummary | None]
    two_phase: NotRequired[TwoPhaseSummary]
    plan: NotRequired[PlanSummary]
    mcmc: NotRequired[SamplerSummary]


class LifeSummary(LifeFigures, Labelled):
    pass


class ProbabilityPlot(TypedDict):
    points: dict[str, Numbers]
    line: dict[str, list[float | None]]


class LifeAtLevel(Figure):
    level: float


class LifeDetails(TypedDict):
    longest: float  # at the level in use
    curves: dict[str, list[CurvePoint]]
    probability_plot: NotRequired[ProbabilityPlot]
    observed: NotRequired[list[ObservedReliability]]
    group_plots: NotRequired[dict[str, ProbabilityPlot]]
    mode_plots: NotRequired[dict[str, ProbabilityPlot]]
    level_plots: NotRequired[dict[str, ProbabilityPlot]]
    group_curves: NotRequired[dict[str, list[CurvePoint]]]
    mode_curves: NotRequired[dict[str, list[CurvePoint]]]
    life_stress: NotRequired[list[dict[str, list[LifeAtLevel]]]]  # `b10` and `median` along each stress
    trace: NotRequired[dict[str, list[Any]]]  # the draws' numbers, and each parameter's chains


def contradicts(test: RatioTest) -> bool:
    return test["p_value"] < _CONTRADICTED


def groups_differ(summary: LifeFigures) -> bool:
    return "group_comparison" in summary and summary["group_comparison"]["differ"]


def has_series(summary: LifeFigures) -> bool:
    """Whether the life is that of several modes in series."""
    return len(summary.get("modes", ())) > 1
