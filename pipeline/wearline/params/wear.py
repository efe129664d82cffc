"""The entry of a study under `wear`."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from wearline.params.base import ColumnNames, NonNegative, Section, Share, Study, column
from wearline.params.stress import StressColumn
from wearline.params.synonyms import keys_called

EVERY_FEATURE = "*"
Time = Annotated[float, Field(ge=0, le=1e18)]
Span = Annotated[float, Field(gt=0, le=1e18)]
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
        "The part that was measured.",
        "sample specimen serial sn id part item device component asset engine machine tool cell battery "
        "coupon subject piece liner bearing seal pump wheel no nr number name",
        by_word=True,
    )
    time: str | None = column(
        "time",
        "Its age at the reading, or the date.",
        "hours hour hrs hr age cycles cycle kilohours megacycles kilocycles days day weeks week months "
        "month years year minutes seconds km miles mileage distance revolutions runtime elapsed duration "
        "interval date timestamp datetime t h",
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
    inspections: dict[str, Time | str] = Field(
        {},
        max_length=1000,
        description="For a sheet with a column for each inspection: its time, or the column that holds it.",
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
    start: float | None = Field(None, description="The known value at time 0 of units not read then.")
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
        return self
