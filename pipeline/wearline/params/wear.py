"""The entry of a study under `wear`."""

import re
from collections.abc import Iterable
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from wearline.core.names import matching, plain_name
from wearline.params.base import AllBut, ColumnNames, NonNegative, Section, Share, Study, column
from wearline.params.stress import StressColumn
from wearline.params.synonyms import keys_called

EVERY_FEATURE = "*"
Time = Annotated[float, Field(ge=0, le=1e18)]
Span = Annotated[float, Field(gt=0, le=1e18)]
Condition = Literal["found", "left", "other"]
TimeIs = Literal["total", "run", "interval", "calendar"]
# The words of a teardown that need no entry in `conditions`, in their plain spelling.
CONDITION_WORDS: dict[Condition, str] = {
    "found": "(as_?)?(found|received|removed|stripped)|af|strip|teardown|incoming",
    "left": "(as_?)?(left|built|installed|fitted|assembled)|al|(re)?build|outgoing",
}
Model = Literal[
    "auto",
    "moments",
    "linear",
    "power",
    "exponential",
    "running_in",
    "lognormal",
    "power_mixed",
    "exponential_mixed",
    "mean_variance",
    "wiener",
    "wiener_common",
    "wiener_power",
    "gamma",
    "gamma_mixed",
    "inverse_gaussian",
    "inverse_gaussian_mixed",
]


class WearColumns(ColumnNames):
    unit: str | None = column(
        "name",
        "The part or machine that was measured. `sheet` and `file` stand for their names.",
        "sample specimen serial sn id part item device component asset engine machine tool cell battery "
        "coupon subject piece liner bearing seal pump wheel no nr number name",
        by_word=True,
    )
    time: str | None = column(
        "time",
        "Its age at the reading, or the date.",
        "hours hour hrs hr age cycles cycle kilohours megacycles kilocycles days day weeks week months "
        "month years year minutes seconds km miles mileage distance revolutions runtime elapsed duration "
        "interval tsn tso date timestamp datetime t h",
        by_word=True,
    )
    value: str | None = column(
        "number",
        "The reading.",
        "reading measurement measured wear gap clearance degradation thickness y",
        by_word=True,
    )
    feature: str | None = column(
        "name",
        "What was measured, if the table holds several things.",
        "clearance characteristic parameter dimension position location point",
        by_word=True,
    )
    features: list[str] = Field(
        [], max_length=100, description="Columns that each hold one feature's readings."
    )
    units: list[str] = Field([], max_length=10_000, description="Columns that each hold one unit's readings.")
    measure: str | None = column("name", "Each reading's unit of measure, which a feature may not change.")
    date: str | None = column(
        "name", "The reading's date, beside its age.", "timestamp datetime", by_word=True
    )
    life: str | None = column(
        "name",
        "A number for each run between overhauls; or `row`, if each row is a run.",
        "overhaul overhauls rebuild oh run build campaign visit",
        by_word=True,
    )
    condition: str | None = column("name", "Whether the reading is as found, or as left after an overhaul.")
    run_time: str | None = column("time", "The time since the overhaul, beside a `time` that goes on.")
    installed: str | None = column(
        "time",
        "The date, or the value of `time`, at which the part was new.",
        "install installation fitted fitting mounted commissioned commissioning",
        by_word=True,
    )


class InspectionColumn(Section):
    time: Time | str | None = Field(
        None, description="Or the column that holds it; by default `columns.time`."
    )
    feature: str | None = Field(None, description="What was measured.")
    condition: Condition | None = Field(None, description="For a row that records an overhaul.")


class Limits(Section):
    lower: float | None = Field(None, description="The feature fails below this.")
    upper: float | None = Field(None, description="The feature fails above this.")

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.lower is None and self.upper is None:
            raise ValueError("give `lower`, `upper` or both")
        if self.lower is not None and self.upper is not None and self.lower >= self.upper:
            raise ValueError("`lower` must be below `upper`")
        return self


class WearStudy(Study):
    columns: WearColumns = Field(WearColumns(), description="Column names, where they cannot be guessed.")
    inspections: dict[str, Time | str | InspectionColumn] = Field(
        {},
        max_length=1000,
        description="For a sheet with a column for each inspection: its time, or the column that holds it.",
    )
    sheets: Literal["all"] | AllBut | None = Field(
        None,
        description="`all` or `{not: [...]}` reads a workbook's sheets as one table, with a column `sheet`.",
    )
    time_is: TimeIs | None = Field(
        None,
        description="`total` goes on through overhauls, `run` starts again at each, `interval` is the time "
        "since the last reading, and `calendar` a year. By default `total`, unless it falls between runs.",
    )
    conditions: dict[str, Condition] = Field(
        {}, max_length=100, description="What the values of `columns.condition` mean, beside the usual words."
    )
    limits: dict[str, Limits] = Field(
        {}, max_length=100, description="By feature or value column; or one `{lower, upper}` for all."
    )
    two_sided: bool = Field(False, description="Count both limits, not only the one that wear moves toward.")
    model: Model = Field("auto", description="`auto` compares all that the data support.")
    transform: Literal["auto", "none", "log", "sqrt"] | Annotated[float, Field(ge=-5, le=5)] | None = Field(
        None,
        description="The scale of the reading on which the model holds; a number is a Box–Cox power. "
        "By default `auto` if `model` is, else `none`.",
    )
    gauge_sd: NonNegative | dict[str, NonNegative] | None = Field(
        None, description="The standard deviation of one reading's error, if known; or one for each feature."
    )
    screen: list[Literal["spikes", "renewals"]] = Field(
        ["spikes", "renewals"], description="Spikes are left out, and a renewed part starts a new life."
    )
    stress: StressColumn | None = Field(None, description="For tests run at several stress levels.")
    start: float | dict[str, float] | None = Field(
        None, description="The known value when new, of parts not read then; or one for each feature."
    )
    value_unit: str | None = Field(None, description="Labels the readings' axes, such as `mm`.")
    times: list[Time] = Field(
        [], max_length=500, description="When to report reliability. By default, around the data's end."
    )
    levels: list[Share] = Field(
        [0.9, 0.8], min_length=1, max_length=20, description="Reliabilities at which to report the life."
    )
    horizon: Span | None = Field(
        None, description="The mean life is taken up to here. By default, ten times the data's length."
    )
    horizons: list[Span] = Field(
        [], max_length=20, description="Further times by which to give each unit's chance of failure."
    )
    risk: Share = Field(
        0.05, description="The chance of passing a limit accepted before the next inspection."
    )
    confidence: float = Field(0.9, ge=0.5, le=0.999, description="Of all intervals, which are two-sided.")
    draws: int = Field(1000, ge=100, le=5000, description="Draws of the parameters behind the intervals.")

    @field_validator("limits", mode="before")
    @classmethod
    def _one_for_all(cls, limits: Any) -> Any:
        if isinstance(limits, int | float):
            raise ValueError(f"say on which side it fails: `{{upper: {limits}}}` or `{{lower: {limits}}}`")
        if not (isinstance(limits, dict) and limits) or any(isinstance(v, dict) for v in limits.values()):
            return limits
        for key, limit in limits.items():
            if isinstance(limit, int | float) and not keys_called(str(key), Limits.model_fields):
                raise ValueError(f"say on which side it fails, as in `{key}: {{upper: {limit}}}`, or `lower`")
        is_bare = all(keys_called(str(key), Limits.model_fields) for key in limits)
        return {EVERY_FEATURE: limits} if is_bare else limits

    @model_validator(mode="after")
    def _one_layout(self) -> Self:
        if len(self.inspections) == 1:
            raise ValueError("`inspections` needs at least two columns, such as {before: 0, after: 500}")
        if sum(map(bool, (self.inspections, self.columns.features, self.columns.units))) > 1:
            raise ValueError("give only one of `inspections`, `columns.features` and `columns.units`")
        return self


def match(name: str, known: Iterable[str]) -> str | None:
    """The one of `known` that is closest to being called `name`."""
    found = matching(name, list(known))
    return found[0] if len(found) == 1 else None


def condition_of(word: str) -> Condition | None:
    return next(
        (key for key, usual in CONDITION_WORDS.items() if re.fullmatch(usual, plain_name(word))), None
    )
