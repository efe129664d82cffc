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
    kind: str  # how its tests were counted: timed or pass_fail
    shape: float | None
    shape_agreement: float | None
    shape_conflict: str | None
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


class ChoiceLimit(TypedDict):
    """The limit that could be signed under one choice of prior or shape."""

    choice: str
    lower: float
    meets_goal: bool | None


class ComponentTests(TypedDict):
    component: str
    lower: float  # the system's limit once it has passed `FurtherTests.component_tests` more missions
    tests: int | None  # the fewest that would show the goal, if any would


class FurtherTests(TypedDict):
    """Further tests of one mission each, all passed, that would show the goal."""

    system: int | None  # none if no number would
    system_alone: int  # without the modes
    component_tests: int
    components: list[ComponentTests]  # the most helpful first


class SystemSummary(Labelled):
    lower: float  # the limit to sign
    basis: str
    meets_goal: bool | None
    prior: str
    prior_sensitivity: list[ChoiceLimit]
    further_tests: FurtherTests | None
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
    tested_modes: bool
    outline: Outline | None
    common_causes: list[str]
    worn: list[str]  # the linked modes that are not new parts
    linked: list[LinkedMode]
