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


class FeatureSummary(WearLives):
    model: str
    family: str
    reason: str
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
    stress: dict[str, Any] | None  # as in params


class FeaturePlots(TypedDict):
    curve: list[CurvePoint]
    observed: list[Trace] | None
    followed: bool
    units_shown: int
    readings: list[Trace]
    fitted: list[Trace]
    residuals: list[Trace]
    normal_plot: list[Trace]


class WearDetails(TypedDict):
    curve: list[CurvePoint]
    features: dict[str, FeaturePlots]
    far: list[str]
    endless: list[str]
    value_unit: str | None
