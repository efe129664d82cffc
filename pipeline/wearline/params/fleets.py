"""The entry of a study under `fleets`."""

from datetime import date, datetime
from typing import Literal, Self

from pydantic import Field, model_validator

from wearline.params.base import ColumnNames, Positive, Section, Share, Study, Where, WithoutFlag, column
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
    date: str | None = column("time", "Beside ages, the column of dates.", "timestamp datetime time")
    time_of_day: str | None = column("time", "Beside dates in `time`, a column to add to them.")
    scope: list[str] = Field([], description="Columns, such as a site, within which units are numbered.")
    settings: list[str] | None = Field(
        None, description="The operating conditions, such as load; text is a category."
    )
    categories: list[str] = Field([], description="Those of `settings` to take as text, whatever they hold.")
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


class EventColumns(ColumnNames):
    """The columns of the event log."""

    unit: str | None = column("name", "The column that names the unit.", required=True)
    time: str | None = column("time", "When it happened: a date, or a reading of the unit's counter.")
    time_of_day: str | None = column("time", "Beside dates in `time`, a column to add to them.")
    lifetime: str | None = column(
        "time",
        "In place of `time`, the length of each life in turn.",
        "life_length run_life time_between_failures tbf",
    )
    event: str | None = column(
        "name",
        "What happened. Without it, every row is a failure.",
        "event_type type action activity kind what work status",
    )
    restart: str | None = column(
        "time", "When the unit ran again.", "restarted restored back_in_service end end_time end_date"
    )
    reason: str | None = column(
        "name", "A replacement with the reason `failure` is one.", "cause removal_reason"
    )
    status: str | None = column("name", "An event with a status such as `cancelled` is not used.")


class AttributeColumns(ColumnNames):
    """The columns of the attributes that are no settings."""

    unit: str | None = column("name", "The column that names the unit.", required=True)
    failed: str | None = column(
        "flag",
        "Whether the unit's last life failed.",
        "failure is_failed has_failed censored suspended event",
    )
    failure_record: str | None = column(
        "name", "In place of `failed`, a date or cause that only failed units have."
    )
    time: str | None = column("time", "The age at failure, where that came after the last reading.")
    installed: str | None = column("time", "The date from which dated readings count.")


class SideTableKeys(Section):
    """How the event log and the attributes are read. They are stored for `wearline predict`."""

    event_columns: EventColumns = Field(EventColumns(), description="The log's columns.")
    event_where: Where = Field({}, description="By column, the values of the log's rows to keep.")
    event_words: dict[str, Literal["failure", "replacement", "repair", "ignore"]] = Field(
        {}, description="What other words in the log mean."
    )
    attribute_columns: AttributeColumns = Field(AttributeColumns(), description="The attributes' columns.")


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
    horizon_days: list[Positive] | None = Field(
        None,
        min_length=1,
        max_length=20,
        description="Days after `as_of` for `p_fail`; by default 30 and 90, or fewer for short lives.",
    )
    usage: Positive | None = Field(
        None, description="Age gained per day; by default each unit's recent rate."
    )
    review_every: Positive | None = Field(
        None, description="The time between decisions: days if there are dates, and else in `time_unit`."
    )


class FleetStudy(Scoring, SideTableKeys, TrainingKeys, Study):
    train: str | None = Field(None, description="The training file, or folder of parts, inside `data`.")
    current: str | None = Field(
        None, description="The histories of the units in service; by default the running units of `train`."
    )
    learn_from_current: bool | None = Field(
        None, description="Whether the units in `current` also count in training, as survivors."
    )
    as_of: date | datetime | None = Field(
        None, description="The date of the forecasts; by default the latest. Later rows are not used."
    )
    trained_until: date | datetime | None = Field(
        None, description="The model knows only what had happened by then, and later rows retrain nothing."
    )
    truth: str | None = Field(
        None, description="Their true remaining lives: one a line, or a unit,rul table."
    )
    events: str | None = Field(None, description="A log of failures and renewals: unit, time, event.")
    attributes: str | None = Field(None, description="A row for each unit, whose columns are settings.")
    failure: Failure | None = Field(None, description="Ends each life where a sensor crosses a limit.")
    without_flag: WithoutFlag = None
    time_step: Positive | None = Field(
        None, description="The time between evenly spaced readings that have no column of times."
    )
    pattern: str | None = Field(
        None,
        pattern=r"\{unit\}",
        description="Splits tags, headings or file names, as `{unit}.{sensor}` does; `*` is anything.",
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
            columns.date,
            columns.time_of_day,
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
