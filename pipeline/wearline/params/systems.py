"""The entry of a study under `systems`."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from wearline.params.base import Positive, Section, Share, Study

MOST_STAGES = 50


class ModeColumns(Section):
    """The columns of the modes table. Each row fills those of one kind of evidence."""

    mode: str | None = Field(None, description="The failure mode's name.")
    component: str | None = Field(None, description="The component that the mode belongs to.")
    probability: str | None = Field(None, description="The probability of the mode in one mission.")
    rate: str | None = Field(None, description="A constant failure rate, instead of a probability.")
    upper_limit: str | None = Field(None, description="The upper limit of the probability or the rate.")
    trials: str | None = Field(None, description="How many tests the row stands for.")
    failures: str | None = Field(None, description="How many of them failed by this mode.")
    test_time: str | None = Field(None, description="How long each test ran; empty for pass/fail tests.")
    total_time: str | None = Field(None, description="The time of all tests together, at a constant rate.")
    shape: str | None = Field(None, description="The mode's Weibull shape; empty means exponential.")
    stress_mean: str | None = Field(None, description="The mean of a normal stress.")
    stress_sd: str | None = Field(None, description="Its standard deviation.")
    stress_n: str | None = Field(None, description="The size of the sample behind it.")
    strength_mean: str | None = Field(None, description="The mean of a normal strength.")
    strength_sd: str | None = Field(None, description="Its standard deviation.")
    strength_n: str | None = Field(None, description="The size of the sample behind it.")


class SystemTestColumns(Section):
    """The columns of the table of system tests."""

    stage: str | None = Field(None, description="The development stage, as `shapes` names it.")
    time: str | None = Field(None, description="How long each test ran.")
    count: str | None = Field(None, description="How many tests the row stands for.")
    failures: str | None = Field(None, description="How many of the row's tests failed.")
    failed: str | None = Field(None, description="Whether the row's tests failed, instead of `failures`.")


class SystemStudy(Study):
    """Failure modes in a structure, and tests of the whole system."""

    modes: str | None = Field(None, description="The table of failure modes, inside `data`.")
    tests: str | None = Field(None, description="The table of system tests, inside `data`.")
    structure: str | dict[str, Any] | list[Any] | None = Field(
        None, description="Nested blocks, or an Open-PSA or YAML file inside `data`. Series by default."
    )
    top: str | None = Field(None, description="The top gate, when an Open-PSA file has several.")
    linked: dict[str, str] = Field(
        {}, description="Modes whose probability comes from another study, as `mode: KIND.NAME`."
    )
    shapes: dict[str, Annotated[float, Field(gt=0, le=50)]] = Field(
        {}, max_length=MOST_STAGES, description="The Weibull shape of each development stage, earliest first."
    )
    mission_time: Positive | None = Field(
        None, description="The length of one mission. Needed with system tests, links, rates or timed tests."
    )
    confidence: Share = Field(0.9, description="The confidence of the one-sided lower limits.")
    limit_confidence: float | None = Field(
        None, gt=0.5, lt=1, description="The confidence of the modes' upper limits; `confidence` by default."
    )
    family: Literal["gamma", "lognormal"] = Field(
        "gamma", description="The distribution through a mode's point value and upper limit."
    )
    goal: Share | None = Field(None, description="The mission reliability that must be demonstrated.")
    draws: int = Field(100_000, ge=1_000, le=2_000_000, description="Draws of the modes' uncertainty.")
    columns: ModeColumns = Field(ModeColumns(), description="Columns of the modes table, if not obvious.")
    test_columns: SystemTestColumns = Field(
        SystemTestColumns(), description="Columns of the tests table, if not obvious."
    )

    @model_validator(mode="after")
    def _check_mission(self) -> Self:
        if self.mission_time is None and (self.linked or self.tests):
            key = "linked" if self.linked else "tests"
            raise ValueError(f"`{key}` needs `mission_time`, the length of one mission in the data's unit")
        return self

    def links(self) -> list[str]:
        return sorted(set(self.linked.values()))

    def may_link(self) -> tuple[str, ...]:
        return ("wear", "fleets", "life")
