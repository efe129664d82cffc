"""The findings of a system study."""

from typing_extensions import TypedDict

from wearline.results.common import Labelled, Numbers


class StageSummary(TypedDict):
    name: str
    test_lower: float
    fused_lower: float
    fused_lower_error: float | None
    fused_median: float
    test_point: float | None
    shape: float
    scale: float | None
    tests: int
    failures: int
    missions: float
    agreement: float | None
    conflict: str | None
    method: str


class ModeShare(TypedDict):
    mode: str
    share: float
    component: str | None
    evidence: str
    probability: float
    upper_limit: float | None
    sensitivity: float
    risk_achievement_worth: float | None
    risk_reduction_worth: float | None


class CutSetSummary(TypedDict):
    modes: list[str]
    probability: float


class PhaseSummary(TypedDict):
    name: str
    failure_probability: float


class SystemSummary(Labelled):
    failure_probability: float
    prior_lower: float
    prior_lower_error: float
    prior_median: float
    stages: list[StageSummary]
    importance: list[ModeShare]
    cut_sets: list[CutSetSummary]
    coherent: bool
    phases: list[PhaseSummary]
    confidence: float
    mission_time: float | None
    goal: float | None
    draws: int
    origins: list[str]


class LinkedMode(TypedDict):
    mode: str
    study: str
    curve: str | None
    unit: str | None
    age: float | None  # when the mission starts; none for a new part
    origins: list[str]


class Outline(TypedDict):
    """A block of the structure. One without members is a mode, or a part that is not opened."""

    name: str | None
    modes: int
    leader: str | None  # the mode in it with the largest share
    share: float  # of that mode
    series: bool
    rule: str | None
    members: list["Outline"]


class SystemDetails(TypedDict):
    levels: Numbers
    prior: Numbers  # the failure probability at each level
    alone: Numbers | None
    fused: Numbers | None
    family: str | None
    outline: Outline | None
    common_causes: list[str]
    worn: list[str]  # the linked modes that are not new parts
    linked: list[LinkedMode]
