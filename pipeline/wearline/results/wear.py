"""The findings of a wear study."""

from typing import Any

from typing_extensions import TypedDict

from wearline.results.common import CurvePoint, Figure, Labelled, Numbers, Trace


class ReliableLife(Figure):
    level: float


class MeanLife(Figure):
    horizon: float
    infinite: bool
    never_failing: float


class WearLives(TypedDict):
    reliability: list[CurvePoint]
    reliable_life: list[ReliableLife]
    median_life: Figure


class ComparedModel(TypedDict):
    model: str
    parameters: int | None
    log_likelihood: float | None
    aicc: float | None
    weight: float
    problem: str | None
    family: str | None
    transform: float | None
    backtest_loss: float | None
    contradiction: str | None
    acceleration: float | None
    median_life: float | None


class BacktestSummary(TypedDict):
    tested: bool
    life_factors: Numbers
    unit_life_factors: Numbers
    needed_reach: float | None
    reach: float | None
    unit_count: int
    reading_count: int
    coverage: float | None
    widened_coverage: float | None
    statement: str


class FeatureSummary(WearLives):
    model: str
    family: str
    transform: float | None
    reason: str
    backtest: BacktestSummary
    parameters: dict[str, float | None]
    parameter_intervals: dict[str, Numbers]
    limits: dict[str, float]
    watched: list[str]
    unit_count: int
    reading_count: int
    comparison: list[ComparedModel]
    warnings: list[str]


class FirstInspection(TypedDict):
    risk: float
    new_unit: float | None


class WearSummary(Labelled, WearLives):
    mean_life: MeanLife
    limiting_feature: str
    next_inspection: FirstInspection
    features: dict[str, FeatureSummary]
    units: list[dict[str, Any]]  # a table, with a column for each horizon
    observed_until: float
    confidence: float
    stress: dict[str, str | float] | None  # as in params


class FeaturePlots(TypedDict):
    curve: list[CurvePoint]
    observed: list[Trace] | None
    backtest: dict[str, Trace]
    followed: bool
    units_shown: int
    readings: list[Trace]
    fitted: list[Trace]
    residuals: list[Trace]
    normal_plot: list[Trace]


class WearDetails(TypedDict):
    curve: list[CurvePoint]
    features: dict[str, FeaturePlots]
    value_unit: str | None
