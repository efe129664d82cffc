"""The entry of a study under `fleets`."""

from typing import Literal, Self

from pydantic import Field, model_validator

from wearline.params.base import Positive, Section, Share, Study, column
from wearline.params.index import IndexSettings

_THINGS = ("unit", "engine", "asset", "machine", "device", "serial", "sample", "cell", "battery", "tool")
_ENDINGS = ("", "_id", "_number", "_no", "_nr", "_name")
_UNIT_NAMES = " ".join([*(thing + ending for thing in _THINGS for ending in _ENDINGS), "id", "esn"])


class FleetColumns(Section):
    unit: str | None = column("name", "The column that names the unit.", _UNIT_NAMES, required=True)
    time: str | None = column(
        "time",
        "The column of ages, or of dates.",
        "cycle cycles age hours time_in_cycles time_cycles operating_hours run_hours runtime days seconds "
        "minutes km t timestamp datetime date",
        required=True,
    )
    settings: list[str] | None = Field(None, description="The operating conditions, such as load.")
    sensors: list[str] | None = Field(
        None, min_length=1, description="The sensors to learn from; by default every other numeric column."
    )
    failed: str | None = column(
        "flag",
        "A flag whose last value says whether the unit failed.",
        "failure event is_failed has_failed censored suspended status",
    )


class Costs(Section):
    planned: Positive = Field(description="The cost of replacing a unit before it fails.")
    unplanned: Positive = Field(description="The whole cost of a failure and its replacement.")


class Training(Section):
    """The keys whose change retrains the model."""

    index: IndexSettings = Field(IndexSettings(), description="The health index.")
    family: Literal["normal", "weibull"] = Field("normal", description="Of the mean/variance model.")
    folds: int = Field(5, ge=3, le=20, description="Cross-validation folds, split by unit.")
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


class FleetStudy(Scoring, Training, Study):
    train: str | None = Field(None, description="The training file, or folder of parts, inside `data`.")
    current: str | None = Field(None, description="The histories of the units in service.")
    truth: str | None = Field(
        None, description="Their true remaining lives: one a line, or a unit,rul table."
    )
    columns: FleetColumns = Field(FleetColumns(), description="Column names, where they cannot be guessed.")
    scheduler: str | None = Field(None, description="A Dask scheduler, such as `tcp://HOST:8786`.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.truth and self.train and not self.current:
            raise ValueError("`truth` is about the units in `current`, so name that file too")
        columns = self.columns
        named = [
            columns.unit,
            columns.time,
            columns.failed,
            *(columns.settings or ()),
            *(columns.sensors or ()),
        ]
        if twice := [name for name in named if name and named.count(name) > 1]:
            raise ValueError(f"`columns` names {twice[0]!r} twice; give each column one role")
        return self
