"""The entry of a study under `growth`."""

import math
import re
from datetime import date, datetime
from typing import Annotated, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from wearline.params.base import (
    ColumnNames,
    NonNegative,
    Positive,
    Probability,
    Section,
    Share,
    Study,
    column,
)

MOST_TESTS = 20_000
Factor = Annotated[float, Field(ge=0, le=1e6)]
Cost = Annotated[float, Field(gt=0, le=1e15)]
CAUSE_FIGURES = ("probability", "rate", "fix_probability")
CAUSE_ROLES = ("cause", "kind", *CAUSE_FIGURES, "stress", "symptom")
FAILURE_ROLES = ("time", "time_between", "count", "running_total")
_AT_START = {"start": True, "startup": True, "startstop": True, "shutdown": True, "transient": True}
_AT_START |= {"mainstage": False, "main": False, "steady": False, "steadystate": False}


def starts_by_kind(kind: str) -> bool | None:
    """Whether a cause of this `kind` acts at the start; None if it is no kind."""
    return _AT_START.get(re.sub(r"[\W_]", "", kind.lower()))


class GrowthColumns(ColumnNames):
    """The columns of the causes table, and of the table of observed failures."""

    cause: str | None = column(
        "name", "The failure cause's name.", "failure_cause name mode failure_mode id", required=True
    )
    kind: str | None = column("name", "`start` or `mainstage`.", "type phase class")
    probability: str | None = column(
        "probability", "The cause's probability in one mission.", "failure_probability unreliability prob q"
    )
    rate: str | None = column("rate", "A mainstage cause's failure rate, instead.", "failure_rate lambda")
    fix_probability: str | None = column(
        "probability",
        "The chance that a failure leads to its removal.",
        "probability_of_fix fix p_fix alpha",
        required=True,
    )
    stress: str | None = column(
        "number", "The cause's own overstress factor, in every test.", "stress_factor overstress"
    )
    symptom: str | None = column("name", "The symptom that groups causes.", "failure_symptom group")
    time: str | None = column(
        "time",
        "Observed failures: the cumulative test time, or the date.",
        "cumulative_time cumulative_hours cumulative_cycles cumulative_seconds cumulative_days "
        "cumulative_miles cumulative_km cumulative_test_time cum_time failure_time test_time hours cycles "
        "seconds days miles km date failure_date timestamp t period_end interval_end",
    )
    count: str | None = column(
        "count",
        "Observed failures: how many the row stands for, or its period's total.",
        "failures number_of_failures no_of_failures n_failures failure_count quantity n",
    )
    time_between: str | None = column("time", "In place of `time`: the time since the row before.")
    running_total: str | None = column("count", "In place of `count`: the number of failures so far.")

    @model_validator(mode="after")
    def _one_of_each(self) -> Self:
        if (self.time and self.time_between) or (self.count and self.running_total):
            raise ValueError("name `time` or `time_between`, and `count` or `running_total`, not both")
        return self


class Conditions(Section):
    """How a test is run."""

    stress: Factor | dict[str, Factor] = Field(
        1.0, description="The overstress factor: one for all causes, or by cause or symptom (others 1)."
    )
    duration: NonNegative | None = Field(
        None, description="The intended mainstage time of each test; `mission_time` by default."
    )
    exposes: list[str] | None = Field(
        None, min_length=1, description="The causes or symptoms that the test can show; all by default."
    )


class PlanBlock(Conditions):
    """Like tests, run one after another."""

    tests: int = Field(ge=0, le=MOST_TESTS, description="How many tests.")
    cost: Cost | None = Field(None, description="The cost of each; `cost_per_test` by default.")


class Category(Conditions):
    """A kind of test that competes for the budget."""

    cost: Cost = Field(description="The cost of one test, with its fixes.")


class Budget(Section):
    """A budget to share between categories of test."""

    budget: Cost = Field(description="The sum to spend.")
    categories: dict[str, Category] = Field(
        min_length=1, max_length=20, description="The categories by name."
    )

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        cheapest = min(category.cost for category in self.categories.values())
        if not 1 <= self.budget / cheapest <= MOST_TESTS:
            raise ValueError(f"`budget` must buy from 1 to {MOST_TESTS:,} tests of the cheapest category")
        return self


class Design(Section):
    """One of several rival designs."""

    causes: str | None = Field(None, description="Its causes table inside `data`; the study's by default.")
    columns: GrowthColumns | None = Field(None, description="That table's, if they are not the study's.")
    units: int = Field(1, ge=1, le=10_000, description="How many like units an engine needs, in series.")
    cost_per_test: Cost | None = Field(None, description="Replaces the study's `cost_per_test`.")
    plan: list[PlanBlock] | None = Field(None, max_length=2_000, description="Replaces the study's `plan`.")


class GrowthStudy(Study):
    """A test-fail-fix prediction, a record of observed failures, or both."""

    causes: str | None = Field(None, description="The table of failure causes, inside `data`.")
    plan: list[PlanBlock] = Field([], max_length=2_000, description="Blocks of tests, in order.")
    mission_time: Positive | None = Field(
        None, description="The full mainstage duration. Without it, rates are per mission."
    )
    fix_factor_two: Probability = Field(
        0.5, description="Scales the fix probability when two start causes coincide."
    )
    fix_factor_three: Probability | None = Field(
        None, description="The same for three; the square of `fix_factor_two` by default."
    )
    goal: Share | None = Field(None, description="The mission reliability to reach.")
    cost_per_test: Cost | None = Field(None, description="The cost of one test, with its fixes.")
    max_tests: int = Field(5_000, ge=1, le=MOST_TESTS, description="How far to look for the goal.")
    designs: dict[str, Design] = Field({}, max_length=20, description="Rival designs to compare, by name.")
    allocation: Budget | None = Field(None, description="A budget to share between categories of test.")
    runs: int = Field(2_000, ge=100, le=100_000, description="How many programmes to simulate.")
    confidence: Share = Field(0.9, description="The width of simulated bands and of tracking bounds.")
    failures: str | None = Field(None, description="The table of observed failures, inside `data`.")
    end_time: Positive | datetime | date | None = Field(
        None, description="The cumulative time or quoted date at which testing stopped, if not at a failure."
    )
    start_date: datetime | date | None = Field(
        None, description="When testing began, in quotes. Needed when failures are given as dates."
    )
    columns: GrowthColumns = Field(GrowthColumns(), description="Column names, if not obvious.")
    periods: bool | None = Field(
        None, description="Whether each row of the failures is the total of a period that ends at its time."
    )
    without_flag: Literal["failed"] | None = Field(
        None, description="Confirms that every row is a failure, whatever an unused column may suggest."
    )

    @property
    def designs_have_causes(self) -> bool:
        """Whether each has a table of its own, so that the study needs none."""
        return bool(self.designs) and all(design.causes for design in self.designs.values())

    @field_validator("end_time", "start_date", mode="before")
    @classmethod
    def _check_date(cls, value: object, info: ValidationInfo) -> object:
        if isinstance(value, int | float) and (info.field_name == "start_date" or not 0 < value < math.inf):
            raise ValueError('give a date such as "2025-03-01"; `end_time` may also be a time above 0')
        return value

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        plans = [self.plan, *(design.plan or [] for design in self.designs.values())]
        if any(sum(block.tests for block in plan) > MOST_TESTS for plan in plans):
            raise ValueError(f"a `plan` may hold up to {MOST_TESTS:,} tests")
        tests: list[Conditions] = [block for plan in plans for block in plan]
        tests += self.allocation.categories.values() if self.allocation else []
        if self.mission_time is None and any(test.duration for test in tests):
            raise ValueError("a test's `duration` needs `mission_time`, the full mainstage duration")
        if (self.fix_factor_three or 0.0) > self.fix_factor_two:
            raise ValueError("`fix_factor_three` cannot exceed `fix_factor_two`")
        if isinstance(self.end_time, date) and self.start_date is None:
            raise ValueError("`end_time` is a date, so `start_date` must say when testing began")
        return self
