"""The entry of a study under `systems`."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from wearline.params.base import ColumnNames, Positive, Probability, Section, Share, Study, Values, column
from wearline.params.links import Link

MOST_STAGES = 50
_SURVIVORS = "suspension survivors survived successes passed passes suspended censored n_suspended"


def is_tree(path: Path) -> bool:
    """Whether `data` or `structure` means an Open-PSA file by it."""
    return path.suffix.lower() in (".xml", ".opsa", ".mef")


def trees_in(folder: Path) -> list[Path]:
    inside = sorted(folder.iterdir()) if folder.is_dir() else []
    return [path for path in inside if is_tree(path) and path.is_file() and not path.name.startswith(".")]


class ModeColumns(ColumnNames):
    """The columns of the modes table. Each row fills those of one kind of evidence."""

    mode: str | None = column("name", "The failure mode's name.", "failure_mode name event basic_event id")
    component: str | None = column(
        "name", "The component that the mode belongs to.", "subsystem part assembly item"
    )
    type: str | None = column(
        "name",
        "Rows of one type rest on one body of evidence, and share its draws. `null` says that none do.",
        "part_type component_type equipment_type part_number part_no pn model",
    )
    probability: str | None = column(
        "probability",
        "The probability of the mode in one mission.",
        "failure_probability point point_estimate prob q p",
    )
    rate: str | None = column(
        "rate",
        "A constant failure rate, instead of a probability.",
        "failure_rate lambda λ fit fpmh annual_failure_rate afr failures_per_year failures_per_hour",
    )
    mtbf: str | None = column(
        "time",
        "The mean time between failures, instead of a rate.",
        "mttf mtbcf mean_time_between_failures mean_time_to_failure mtbf_hours mttf_hours",
    )
    upper_limit: str | None = column(
        "probability", "The upper limit of the probability or the rate.", "upper upper_bound limit ucl"
    )
    trials: str | None = column("count", "How many tests the row stands for.", "tests demands count units n")
    failures: str | None = column("count", "How many of them failed by this mode.", "failed failure_count r")
    suspensions: str | None = column("count", "How many did not, instead of `trials`.", _SURVIVORS)
    test_time: str | None = column(
        "time", "How long each test ran; empty for pass/fail tests.", "time duration"
    )
    total_time: str | None = column(
        "time", "The time of all tests together, at a constant rate.", "exposure total_hours"
    )
    shape: str | None = column(
        "number", "The mode's Weibull shape; empty means exponential.", "weibull_shape beta"
    )
    stress_mean: str | None = column("number", "The mean of a normal stress.", "mean_stress load_mean")
    stress_sd: str | None = column("number", "Its standard deviation.", "stress_std load_sd")
    stress_n: str | None = column("count", "The size of the sample behind it.", "stress_samples")
    strength_mean: str | None = column("number", "The mean of a normal strength.", "mean_strength")
    strength_sd: str | None = column("number", "Its standard deviation.", "strength_std")
    strength_n: str | None = column("count", "The size of the sample behind it.", "strength_samples")
    quantity: str | None = column(
        "count", "How many like parts in series the row stands for.", "qty multiplicity", by_word=True
    )
    factors: Values = Field(
        [], description="Columns that multiply the row's figure, such as a mode ratio or a duty cycle."
    )

    @field_validator("type")
    @classmethod
    def _null_as_text(cls, name: str | None) -> str | None:
        """`--set columns.type=null` gives the word."""
        return None if name == "null" else name


class SystemTestColumns(ColumnNames):
    """The columns of the table of system tests."""

    stage: str | None = column(
        "name", "The development stage, as `shapes` names it.", "development_stage phase"
    )
    time: str | None = column(
        "time", "How long each test ran.", "test_time duration hours seconds minutes cycles t"
    )
    count: str | None = column(
        "count", "How many tests the row stands for.", "tests samples quantity qty number trials units n"
    )
    failures: str | None = column("count", "How many of the row's tests failed.", "failure_count n_failed")
    suspensions: str | None = column("count", "How many did not fail, instead of `count`.", _SURVIVORS)
    failed: str | None = column(
        "flag",
        "Whether the row's tests failed, instead of `failures`.",
        "failure result test_result outcome status event censored suspended",
    )


class CommonCauseGroup(Section):
    """Redundant modes that one cause can bring about together, by the beta-factor model."""

    modes: list[str] = Field(min_length=2, description="The members, as the structure names them.")
    beta: Probability = Field(
        description="The share of a member's probability that fails all members; 0 states their independence."
    )


class SystemStudy(Study):
    """Failure modes in a structure, and tests of the whole system."""

    modes: str | None = Field(None, description="The table of failure modes, inside `data`.")
    tests: str | None = Field(None, description="The table of system tests, inside `data`.")
    structure: str | dict[str, Any] | list[Any] | None = Field(
        None,
        description="Nested blocks; or, inside `data`, a YAML file of them or an Open-PSA file, list of "
        "files or folder. Series by default.",
    )
    common_causes: dict[str, CommonCauseGroup] = Field({}, description="Common-cause groups, by name.")
    top: str | None = Field(None, description="The top gate, when an Open-PSA file has several.")
    linked: dict[str, Link] = Field(
        {},
        description="Modes whose probability comes from another study: `KIND.NAME`, or the keys of a link.",
    )
    shapes: dict[str, Annotated[float, Field(gt=0, le=50)]] = Field(
        {}, max_length=MOST_STAGES, description="The Weibull shape of each development stage, earliest first."
    )
    mission_time: Positive | None = Field(
        None, description="The length of one mission. Needed with links, rates or timed tests."
    )
    confidence: Share = Field(0.9, description="The confidence of the one-sided lower limits.")
    limit_confidence: float | None = Field(
        None, gt=0.5, lt=1, description="The confidence of the modes' upper limits; `confidence` by default."
    )
    family: Literal["gamma", "lognormal"] = Field(
        "gamma", description="The distribution through a mode's point value and upper limit."
    )
    prior: Literal["shared", "each", "jeffreys"] = Field(
        "shared",
        description="The failures that tests of modes allow for beyond those seen: one for a whole series, "
        "one for each mode, or a half for each.",
    )
    test_kind: Literal["timed", "pass_fail"] = Field(
        "timed", description="Whether system tests count by their time, or each as one trial of a mission."
    )
    goal: Share | None = Field(None, description="The mission reliability that must be demonstrated.")
    draws: int = Field(100_000, ge=1_000, le=2_000_000, description="Draws of the modes' uncertainty.")
    cut_sets: int = Field(100, ge=1, le=10_000, description="The most minimal cut sets to list.")
    columns: ModeColumns = Field(ModeColumns(), description="Columns of the modes table, if not obvious.")
    test_columns: SystemTestColumns = Field(
        SystemTestColumns(), description="Columns of the tests table, if not obvious."
    )

    @model_validator(mode="after")
    def _check_mission(self) -> Self:
        if self.mission_time is None and self.linked:
            raise ValueError("`linked` needs `mission_time`, the length of one mission in the data's unit")
        return self

    def uses(self) -> list[Link]:
        return list(self.linked.values())

    def may_link(self) -> tuple[str, ...]:
        return ("wear", "fleets", "life")
