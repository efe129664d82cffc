"""The entry of a study under `life`."""

from collections.abc import Mapping
from datetime import date, datetime
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from wearline.params.base import (
    ColumnNames,
    NonNegative,
    Positive,
    Section,
    Share,
    Study,
    WithoutFlag,
    column,
)
from wearline.params.links import CurveName, Link
from wearline.params.stress import StressColumn

_FITTED_STRESS = "a `stress` without a stated `coefficient`"
_FITTED_LINEAR = "the linear law without a stated `stress.coefficient`"
Shape = Annotated[float, Field(ge=0.05, le=200)]
Confidence = Annotated[float, Field(ge=0.5, le=0.9999)]


class LifeColumns(ColumnNames):
    """Give `time`, or `lower` and `upper`, or `installed` and `removed`. Usual names are recognised."""

    time: str | None = column(
        "time",
        "Each unit's age at failure, or when last seen running.",
        "times t life lifetime age ttf duration runtime time_to_failure failure_time test_time "
        "operating_hours operating_time hours hour hrs cycles cycle megacycles kilocycles km kilometres "
        "kilometers miles mileage distance days weeks months years minutes seconds revolutions flights "
        "landings time_failed time_to_f_or_s state_end_time",
    )
    failed: str | None = column(
        "flag",
        "Whether the unit failed, or a date that only failed units have.",
        "failure fail event status state outcome result observed broken dead censored censor censoring "
        "cens suspended suspension survived running is_failed is_censored event_observed flag state_f_or_s "
        "f_or_s censoring_type censor_type censoring_indicator censor_code",
    )
    count: str | None = column(
        "count",
        "How many units the row stands for. Without it, one.",
        "counts quantity qty freq frequency n_units num_units number_of_units number_in_state tested "
        "units_tested sample_size n number num units",
    )
    failures: str | None = column(
        "count",
        "In place of `failed`: how many of the row's units failed.",
        "n_failed num_failed number_failed n_failures number_of_failures units_failed",
    )
    suspensions: str | None = column(
        "count",
        "Beside `failures`, in place of `count`: how many left unfailed at that age.",
        "survivors n_suspended number_suspended n_censored number_censored number_of_suspensions withdrawn "
        "withdrawals unfailed suspended censored survived running right_censored",
    )
    lower: str | None = column(
        "time",
        "The last age seen working; 0 or empty if never.",
        "left low lo lower_bound lower_time time_lower interval_start last_good last_ok last_inspection "
        "last_inspected",
    )
    upper: str | None = column(
        "time",
        "The first age seen failed; empty if still running.",
        "right high hi upper_bound upper_time time_upper interval_end first_bad found_failed state_end_time",
    )
    installed: str | None = column(
        "time",
        "The date or meter reading at which the unit started.",
        "install_date installation_date date_installed installed_on in_service_date commissioned fitted "
        "start_date started",
    )
    removed: str | None = column(
        "time",
        "The date or meter reading at which it stopped.",
        "removal_date date_removed removed_on remove_date end_date ended failure_date date_failed "
        "failed_on out_of_service retired replaced",
    )
    last_seen: str | None = column(
        "time", "For a unit with no `time` or `removed`: when it was last seen, still in service."
    )
    observed_until: str | None = column(
        "time", "The date or age after which no failure of the unit would be recorded."
    )
    phase: str | None = column(
        "name", "The development phase, for the two-phase method.", "stage development_phase test_phase"
    )
    entry: str | None = column(
        "time",
        "The age or date from which the unit was watched, if earlier failures are missing.",
        "entry_age age_at_entry entry_time entry_date date_of_entry entered truncation_age truncation_time "
        "left_truncation truncated_at start_age observed_from watched_from entry_hours",
    )
    group: str | None = column("name", "Gives each group a fit of its own. Used only if named here.")
    mode: str | None = column(
        "name", "The cause of each failure, for competing modes. Used only if named here."
    )
    unit: str | None = column(
        "name",
        "The serial number. Where one repeats, the time to first failure is used.",
        "serial serial_number serial_no sn s_n id unit_id asset_id asset engine machine system vehicle "
        "equipment pump item",
    )

    screen: list[str] = Field([], description="Ignored columns to test for whether they explain the lives.")

    @model_validator(mode="before")
    @classmethod
    def _mode_as_flag(cls, value: Any) -> Any:
        """A column of modes tells the failures from the survivors by itself."""
        is_both = isinstance(value, dict) and value.get("mode") and value["mode"] == value.get("failed")
        return value | {"failed": None} if is_both else value

    @model_validator(mode="after")
    def _one_layout(self) -> Self:
        dates = self.removed or (self.installed and not self.entry)
        if sum(map(bool, (self.time, self.lower or self.upper, dates))) > 1:
            raise ValueError("name `time`, or `lower` and `upper`, or `installed` and `removed`, not a mix")
        if self.failed and self.failures:
            raise ValueError("name `failed` or `failures`, not both")
        if self.suspensions and (self.failed or self.count):
            raise ValueError("`suspensions` goes with `failures`, in place of `failed` and `count`")
        return self


class LifeStress(StressColumn):
    """A stress that shortens life. Results are for its `use` level."""

    coefficient: float | None = Field(
        None, description="The law's activation energy in eV, exponent or slope, if known; else it is fitted."
    )


class StatedRange(Section):
    """A belief about a parameter. `[lower, upper]` is short for a lognormal one."""

    lower: Positive = Field(description="The 5 % point, or the least value of a uniform family.")
    upper: Positive = Field(description="The 95 % point, or the greatest value of a uniform family.")
    family: Literal["lognormal", "gamma", "uniform", "loguniform"] = Field(
        "lognormal", description="The prior's distribution."
    )

    @model_validator(mode="before")
    @classmethod
    def _from_pair(cls, value: Any) -> Any:
        is_pair = isinstance(value, list) and len(value) == 2
        return {"lower": value[0], "upper": value[1]} if is_pair else value

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if not 1.0001 <= self.upper / self.lower <= 1e24:
            raise ValueError("`upper` must be above `lower`, by a factor from 1.0001 to 1e24")
        return self


class TwoPhasePrior(Section):
    """Two development phases without a failure, and a similar part."""

    similar_scale: Positive = Field(description="The Weibull scale of a similar part.")
    weight: float = Field(0.2, ge=0, le=1, description="The second phase's share in the prior's upper end.")
    alpha: Share | None = Field(None, description="The modified MLE's α; by default the study's `alpha`.")
    phases: list[str] | None = Field(
        None, min_length=2, max_length=2, description="The earlier and the later phase, if names do not tell."
    )


class LifePrior(Section):
    """Give `from`, or `two_phase`, or one or both of `shape` and `scale`."""

    source: str | None = Field(
        None, alias="from", description="`wear.NAME` or `fleets.NAME`: the study whose curve is the prior."
    )
    curve: CurveName | None = Field(None, description="Which of a fleet's curves; by default its own choice.")
    discount: float = Field(
        0.0, ge=0, le=0.999, description="The share of that curve's information to set aside: 0 keeps all."
    )
    window: list[Positive] | None = Field(
        None, min_length=2, max_length=2, description="The times between which to fit that curve."
    )
    two_phase: TwoPhasePrior | None = Field(None, description="The two-phase zero-failure method.")
    shape: StatedRange | None = Field(None, description="A stated prior on the shape.")
    scale: StatedRange | None = Field(None, description="A stated prior on the scale.")

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if sum(map(bool, (self.source, self.two_phase, self.shape or self.scale))) != 1:
            raise ValueError("give just one of `from`, `two_phase`, or stated `shape` and `scale` ranges")
        if not self.source and (self.discount or self.window):
            raise ValueError("`discount` and `window` apply only to a prior `from` another study")
        if self.curve and not (self.source or "").startswith("fleets."):
            raise ValueError("`curve` chooses among the curves of a fleet that is named in `from`")
        if self.window and self.window[1] < 1.01 * self.window[0]:
            raise ValueError("`window` must be [start, end], with the end at least 1 % later")
        if self.shape and not 0.05 <= self.shape.lower < self.shape.upper <= 200:
            raise ValueError("the `shape` range must lie between 0.05 and 200")
        return self

    @property
    def on_shape_alone(self) -> bool:
        return self.shape is not None and self.scale is None


class Sampler(Section):
    """Metropolis–Hastings, run beside the quadrature."""

    draws: int = Field(5000, ge=200, le=200_000, description="Draws kept from each chain.")
    chains: int = Field(4, ge=2, le=16, description="The number of chains.")


class DemonstrationPlan(Section):
    """A target to demonstrate by more tests without failure."""

    reliability: Share = Field(description="The reliability to show.")
    time: Positive = Field(description="The age at which to show it.")
    test_length: Positive | None = Field(None, description="The length of each test; by default `time`.")
    confidence: Confidence | None = Field(None, description="One-sided; by default the study's.")


class LifeStudy(Study):
    """Life tests or field records, with or without a prior."""

    columns: LifeColumns = Field(LifeColumns(), description="Which column holds what.")
    without_flag: WithoutFlag = None
    as_of: date | datetime | None = Field(
        None, description="The date up to which units with no `removed` date have run."
    )
    times: list[NonNegative] = Field(
        [], max_length=1000, description="Ages at which to report reliability; by default three round ones."
    )
    confidence: Confidence = Field(0.9, description="The two-sided level of every interval.")
    b_lives: list[Annotated[float, Field(gt=0, lt=100)]] = Field(
        [1.0, 10.0, 50.0], max_length=100, description="Percentages failed at which to report the life."
    )
    horizons: list[Positive] = Field(
        [],
        max_length=100,
        description="Spans within which to forecast failures among the units still running.",
    )
    distribution: str = Field(
        "weibull", description="One of the [life distributions](life.md#distributions)."
    )
    stress: list[LifeStress] = Field([], max_length=2, description="One stress, or a list of two.")
    shape: Shape | None = Field(None, description="A known Weibull shape.")
    alpha: Share = Field(0.1, description="With no failure, the scale is a lower limit at confidence 1 − α.")
    prior: LifePrior | None = Field(None, description="What is known before the tests.")
    mcmc: Sampler | None = Field(None, description="`true` also samples the posterior, with diagnostics.")
    plan: DemonstrationPlan | None = Field(None, description="Counts the tests that a target still needs.")

    @field_validator("mcmc", mode="before")
    @classmethod
    def _switch(cls, value: Any) -> Any:
        return ({} if value else None) if isinstance(value, bool) else value

    @field_validator("stress", mode="before")
    @classmethod
    def _one_or_two(cls, value: Any) -> Any:
        return [] if value is None else value if isinstance(value, list | tuple) else [value]

    @model_validator(mode="after")
    def _suits_distribution(self) -> Self:
        if "distribution" not in self.model_fields_set:  # which spares most projects' checks numpy's import
            return self
        from wearline.life.families import WEIBULL, family_of

        family = family_of(self.distribution)
        named = f"`distribution: {family.name}`"
        _refuse("a `prior`", self.prior, {named: family is not WEIBULL})
        _refuse("`plan`", self.plan, {named: family is not WEIBULL})
        _refuse(named, family.third_parameter, {_FITTED_STRESS: self._fitted_laws})
        _refuse(named, not family.takes_known_shape, {"a known Weibull `shape`": self.shape})
        return self

    @model_validator(mode="after")
    def _supported(self) -> Self:
        laws = self._fitted_laws
        parts = {"`columns.group`": self.columns.group, "`columns.mode`": self.columns.mode}
        _refuse("a `prior`", self.prior, parts | {_FITTED_LINEAR: "linear" in laws})
        _refuse("`plan`", self.plan, parts | {_FITTED_STRESS: laws})
        _refuse("`mcmc`", self.mcmc, {_FITTED_STRESS: laws})
        _refuse(_FITTED_LINEAR, "linear" in laws, {"a second fitted stress": len(laws) > 1})
        return self

    @property
    def _fitted_laws(self) -> list[str]:
        return [each.law for each in self.stress if each.coefficient is None]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.mcmc and not self.prior:
            raise ValueError("`mcmc` samples a posterior, so it needs a `prior`")
        if self.prior and self.prior.two_phase and self.shape is None:
            raise ValueError("the two-phase method needs a known `shape`")
        if self.prior and self.prior.shape and self.shape is not None:
            raise ValueError("give a known `shape` or a `prior.shape`, not both")
        return self

    def uses(self) -> list[Link]:
        if not (self.prior and self.prior.source):
            return []
        return [Link.model_validate({"from": self.prior.source, "curve": self.prior.curve})]

    def may_link(self) -> tuple[str, ...]:
        return ("wear", "fleets")


def _refuse(one: str, is_given: object, others: Mapping[str, object]) -> None:
    """Refuse `one` beside any of `others` that is given too."""
    for another, is_also_given in others.items():
        if is_given and is_also_given:
            raise ValueError(f"{one} cannot be combined with {another}; leave one of them out")
