"""The findings of a growth study."""

from typing import NotRequired

from typing_extensions import TypedDict

from wearline.results.common import Bounded, Labelled, Numbers

POOR_FIT = 0.05  # the usual p-value below which failures are said not to follow the curve


class Simulated(TypedDict):
    runs: int
    mean: float
    mean_error: float
    lower: float
    median: float
    upper: float
    goal_chance: float | None


class GoalSummary(TypedDict):
    reliability: float
    reachable: bool
    tests: int | None
    cost: float | None
    chance: float | None
    ceiling: float
    statement: str
    chance_by_test: Numbers | None


class Outlook(TypedDict, total=False):
    """A study without causes has only `failure_probability` and `goal`, both None."""

    failure_probability: float | None
    goal: GoalSummary | None
    initial_failure_probability: float
    tests: int
    cost: float | None
    simulation: Simulated


class DesignSummary(Outlook):
    name: str
    units: int


class Risk(TypedDict):
    symptom: str | None
    initial_probability: float
    probability: float
    share: float


class CauseRisk(Risk):
    cause: str
    kind: str
    remaining: float


class AfterTest(TypedDict):
    test: int
    start: float
    mainstage: float
    overall: float


class CategorySpending(TypedDict):
    name: str
    tests: int
    cost: float


class AllocationSummary(TypedDict):
    budget: float
    cost: float
    failure_probability: float
    simulation: Simulated
    categories: list[CategorySpending]
    sequence: list[str]


_Intensity = TypedDict("_Intensity", {"lambda": float | None})


class TrackingSummary(_Intensity):
    failures: int
    end_time: float
    terminated: str
    beta: float
    beta_lower: float
    beta_upper: float
    beta_unbiased: float | None
    mtbf: float
    mtbf_lower: float
    mtbf_upper: float | None
    cumulative_mtbf: float
    mission_reliability: Bounded | None
    goal: float | None
    cramer_von_mises: float | None
    fit_p_value: float


class Breakdown(TypedDict, total=False):
    """Only a study with causes has these."""

    fix_factor_two: float
    fix_factor_three: float
    causes: list[CauseRisk]
    symptoms: list[Risk]
    reliability: list[AfterTest]


class GrowthSummary(Labelled, Outlook, Breakdown):
    confidence: float
    mission_time: float | None
    designs: list[DesignSummary]
    allocation: AllocationSummary | None
    tracking: TrackingSummary | None


class PlanPlot(TypedDict):
    test: Numbers
    cost: Numbers | None
    overall: Numbers
    start: Numbers
    mainstage: Numbers
    lower: Numbers
    median: Numbers
    upper: Numbers
    goal_chance: Numbers | None


class AllocationPlot(TypedDict):
    cost: Numbers
    index: dict[str, Numbers]


class GrowthDetails(TypedDict):
    plan: PlanPlot | None
    designs: dict[str, PlanPlot]
    allocation: NotRequired[AllocationPlot]
    tracking: NotRequired[dict[str, Numbers]]
