"""The findings of a life study."""

from typing import Any, NotRequired

from typing_extensions import TypedDict

from wearline.results.common import Bounded, CurvePoint, Figure, Labelled, Numbers


class WeibullSummary(TypedDict):
    method: str
    shape: float
    scale: float | None
    parameters: dict[str, Figure]
    reliability: list[CurvePoint]
    scale_statistic: NotRequired[str]


class BLife(Figure):
    percent: float
    extrapolated: bool


class FittedDistribution(TypedDict):
    parameters: dict[str, float | None]
    standard_errors: dict[str, float | None]
    log_likelihood: float
    aic: float
    reliability: list[CurvePoint]


class SourcePoint(CurvePoint):
    weibull: float
    missed: bool


class SourceFit(TypedDict):
    window: Numbers
    shape: float
    scale: float
    largest_gap: float
    hazard_ratio: float
    failed_at_start: float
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


class LifeSummary(Labelled, WeibullSummary):
    b_lives: list[BLife]
    units: int
    failures: int
    longest_time: float
    confidence: float
    origins: list[str]
    distributions: NotRequired[dict[str, FittedDistribution]]
    alpha: NotRequired[float]
    weibayes_scale: NotRequired[float]
    prior: NotRequired[PriorSummary]
    tests_alone: NotRequired[WeibullSummary | None]
    two_phase: NotRequired[TwoPhaseSummary]
    plan: NotRequired[PlanSummary]
    mcmc: NotRequired[SamplerSummary]


class ProbabilityPlot(TypedDict):
    points: dict[str, Numbers]
    line: dict[str, list[float | None]]


class LifeDetails(TypedDict):
    curves: dict[str, list[CurvePoint]]
    probability_plot: NotRequired[ProbabilityPlot]
    trace: NotRequired[dict[str, list[Any]]]  # the draws' numbers, and each parameter's chains
    warnings: dict[str, list[str]]
