"""The entry of a study under `fleets`."""

from typing import Literal, Self

from pydantic import Field, model_validator

from wearline.params.base import ColumnNames, Positive, Section, Share, Study, WithoutFlag, column
from wearline.params.index import IndexSettings

_THINGS = "unit engine asset machine device serial sample cell battery tool equipment pump turbine vehicle"
_ENDINGS = ("", "_id", "_number", "_no", "_nr", "_name")
_UNIT_NAMES = " ".join([*(thing + ending for thing in _THINGS.split() for ending in _ENDINGS), "id", "esn"])


class FleetColumns(ColumnNames):
    unit: str | None = column(
        "name", "The column that names the unit; without one, each file or sheet is a unit.", _UNIT_NAMES
    )
    time: str | None = column(
        "time",
        "The column of ages, or of dates.",
        "cycle cycles age hours time_in_cycles time_cycles operating_hours run_hours runtime days seconds "
        "minutes km t timestamp datetime date",
        required=True,
    )
    settings: list[str] | None = Field(
        None, description="The operating conditions, such as load; text is a category."
    )
    sensors: list[str] | None = Field(
        None, min_length=1, description="The sensors to learn from; by default every other numeric column."
    )
    failed: str | None = column(
        "flag",
        "A flag that marks each failure's row, or every row of a failed unit.",
        "failure event is_failed has_failed censored suspended status",
    )
    tag: str | None = column(
        "name",
        "In a historian's long rows, the column that names the sensor.",
        "tag_name sensor sensor_name signal channel parameter variable point metric measurement",
    )
    value: str | None = column("number", "In long rows, the column of readings.", "val reading")


class Failure(Section):
    sensor: str = Field(description="The sensor whose crossing of a limit ends a life.")
    below: float | None = Field(None, description="The limit, if the sensor falls to it.")
    above: float | None = Field(None, description="The limit, if the sensor rises to it.")

    @model_validator(mode="after")
    def _one_limit(self) -> Self:
        if (self.below is None) == (self.above is None):
            raise ValueError("give either `below` or `above`")
        return self


class Costs(Section):
    planned: Positive = Field(description="The cost of replacing a unit before it fails.")
    unplanned: Positive = Field(description="The whole cost of a failure and its replacement.")


class TrainingKeys(Section):
    """The keys whose change retrains the model."""

    index: IndexSettings = Field(IndexSettings(), description="The health index.")
    family: Literal["normal", "weibull"] = Field("normal", description="Of the mean/variance model.")
    folds: int = Field(5, ge=3, le=20, description="Cross-validation folds, split by unit.")
    effort: float = Field(
        1.0, ge=0.1, le=1, description="The share of the usual training work. Less is quicker and rougher."
    )
    max_training_units: int = Field(
        400,
        ge=20,
        le=5000,
        description="A larger fleet is sampled: this many failed units, and running ones in proportion.",
    )


class Scoring(Section):
    """The keys that only change what is reported."""

    horizons: list[Positive] | None = Field(
        None,
        min_length=1,
        max_length=20,
        description="Times ahead for `p_fail`; by default about 5, 15 and 25 % of a typical life.",
    )
    rul_cap: Positive | None = Field(None, description="Caps scores and `rul_capped`, never a distribution.")
    risk: Share = Field(0.05, ge=0.001, description="The accepted chance of failing before `replace_by`.")
    costs: Costs | None = Field(None, description="With costs, each unit gets its cheapest replacement time.")


class FleetStudy(Scoring, TrainingKeys, Study):
    train: str | None = Field(None, description="The training file, or folder of parts, inside `data`.")
    current: str | None = Field(
        None, description="The histories of the units in service; by default the running units of `train`."
    )
    truth: str | None = Field(
        None, description="Their true remaining lives: one a line, or a unit,rul table."
    )
    events: str | None = Field(None, description="A log of failures and renewals: unit, time, event.")
    event_words: dict[str, Literal["failure", "replacement", "repair", "ignore"]] = Field(
        {}, description="What other words in the log mean."
    )
    attributes: str | None = Field(None, description="A row for each unit, whose columns are settings.")
    failure: Failure | None = Field(None, description="Ends each life where a sensor crosses a limit.")
    without_flag: WithoutFlag = None
    time_step: Positive | None = Field(
        None, description="The time between evenly spaced readings that have no column of times."
    )
    columns: FleetColumns = Field(FleetColumns(), description="Column names, where they cannot be guessed.")
    scheduler: str | None = Field(None, description="A Dask scheduler, such as `tcp://HOST:8786`.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        columns = self.columns
        if self.time_step and columns.time:
            raise ValueError("`time_step` is for readings without times, so remove it or `columns.time`")
        named = [
            columns.unit,
            columns.time,
            columns.failed,
            columns.tag,
            columns.value,
            *columns.ignore,
            *(columns.settings or ()),
            *(columns.sensors or ()),
        ]
        if twice := [name for name in named if name and named.count(name) > 1]:
            raise ValueError(f"`columns` names {twice[0]!r} twice; give each column one role")
        return self
