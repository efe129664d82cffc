"""The findings of a fleet study."""

from typing import Any, NotRequired

from typing_extensions import TypedDict

from wearline.results.common import Bounded, CurvePoint, Labelled, Numbers, Trace


class Coverage(TypedDict):
    coverage_90: float
    coverage_90_interval: Numbers


class Scores(Coverage):
    rmse: float
    rmse_interval: Numbers
    rmse_raw: float
    rmse_raw_interval: Numbers
    nasa_score: float
    crps: float
    crps_interval: Numbers
    crps_raw: float
    width_90: float
    width_90_raw: float
    bias: float
    units: int
    forecasts: int


class RivalScores(Scores):
    baselines: dict[str, Scores]


class MemberScore(TypedDict):
    title: str
    score: float | None
    weight: float
    dropped: NotRequired[str]


class HorizonCheck(TypedDict):
    horizon: float
    expected: float
    observed: float | None
    lower: float | None
    upper: float | None
    bins: list[dict[str, float]]


class MemberScores(TypedDict):
    experts: dict[str, MemberScore]
    log_score: NotRequired[float]  # a model from format 1 has no scores of its members
    gain_over_age: NotRequired[Bounded]


class PrognosticMetrics(TypedDict):
    alpha: float
    alpha_lambda: list[dict[str, float]]
    prognostic_horizon: dict[str, float]


class Validation(RivalScores, MemberScores, PrognosticMetrics):
    p_fail: list[HorizonCheck]
    by_remaining_life: list[dict[str, float]]
    folds: int
    lives_until: float | None
    learner_weight: float


class SensorWeight(TypedDict):
    sensor: str
    weight: float
    standard_error: float


class FaultMode(TypedDict):
    name: str
    share: float
    rising: list[str]
    falling: list[str]


class IndexSummary(TypedDict):
    method: str
    rmse: float | None  # of cross-validated forecasts from the index alone
    diagnostics: dict[str, float | None]
    quality: dict[str, float]
    failure_level: float
    intercept: float
    weights: list[SensorWeight]
    dead_sensors: list[str]
    counters: list[str]
    log_scaled: list[str]
    regimes: int
    continuous_settings: list[str]
    warm_up: float | None
    fault_modes: list[FaultMode]


class Term(TypedDict):
    power: int  # of the age
    value: float
    standard_error: float


class MeanVariance(TypedDict):
    family: str
    threshold: float
    origin: float  # the Weibull family describes ln(index − origin)
    until: float  # the age up to which the polynomials hold
    mean: list[Term]
    variance: list[Term]


class UnitChance(TypedDict):
    unit: str
    p_fail: float


class ExpectedFailures(TypedDict):
    horizon: float
    expected: float
    lower: int
    upper: int
    units_at_risk: int
    likeliest: list[UnitChance]
    expected_if_silent_units_run: NotRequired[float]  # among those alone; the other figures leave them out


class FleetReliability(TypedDict):
    reliability: list[CurvePoint]
    reliability_model: str
    curves: list[str]  # that a link can name
    curves_left_out: dict[str, str]  # why the data cannot give the others
    mean_variance: NotRequired[MeanVariance]
    weibull: NotRequired[dict[str, float]]
    weibull3: NotRequired[dict[str, float]]


class Decision(TypedDict):
    in_service: int
    risk: float
    expected_failures: list[ExpectedFailures]
    expected_failures_by_days: NotRequired[list[ExpectedFailures]]  # with horizons in days after `as_of`
    silent_units: int
    cut_off_units: int
    flagged_units: int
    flags: dict[str, int]


class Policy(TypedDict):
    failures: float  # among the lives that were replayed
    failures_interval: Numbers
    life_used: float
    life_used_interval: Numbers
    cost_rate: NotRequired[float]
    cost_rate_interval: NotRequired[Numbers]


class Policies(TypedDict):
    run_to_failure: Policy
    fixed_age: Policy
    forecast: Policy


class ReplayBasis(TypedDict):
    source: str  # `track_record` or `cross_validation`
    review_every: float
    lives: int
    failed: int
    fixed_age: float | None  # as all training units give it; None if running to failure is cheaper
    cost_ratio: Bounded | None  # the forecast's cost rate over the fixed age's


class Savings(TypedDict):
    policies: Policies
    replay: ReplayBasis


class PastFailure(TypedDict):
    unit: str
    date: str
    age: float
    warning_days: float  # 0 if it was not at risk at the last review before it failed
    last_forecast: Numbers  # the 5, 50 and 95 % points of its age at failure; empty if it saw no review


class TrackRecord(TypedDict):
    since: str
    review_every: float
    forecasts: int
    units: int
    failures: int
    reviewed_failures: int  # of units that had a forecast at some review; the expected ones are such
    expected_failures: float
    expected_failures_interval: Numbers
    expected_from_first: float  # by each life's first forecast alone
    coverage_90: float | None
    coverage_90_interval: Numbers
    failed_units: list[PastFailure]  # the latest first
    verdict: str  # `keep`, `retrain` or `too_early`
    reason: str


class Move(UnitChance):
    p_fail_before: float


class Changes(TypedDict):
    since: str
    horizon_days: float
    newly_at_risk: list[str]
    failed: list[str]
    removed: list[str]
    new: list[str]
    silent: list[str]
    largest_moves: list[Move]


class Alerts(TypedDict):
    model_id: str
    as_of: str | None
    risk: float
    column: str  # of rul.csv, which is held against the risk
    at_risk: list[dict[str, Any]]
    silent: list[dict[str, Any]]


class FleetSummary(Labelled, FleetReliability, Decision):
    model_id: str
    as_of: str | None
    trained_until: str | None
    at_risk: list[str]  # the units of the alerts
    changes: NotRequired[Changes]
    track_record: NotRequired[TrackRecord]
    policies: NotRequired[Policies]
    replay: NotRequired[ReplayBasis]
    rul_cap: float | None
    training: dict[str, int]
    validation: Validation
    test: NotRequired[RivalScores]
    index: IndexSummary


class ReliabilityPlots(TypedDict):
    curve: list[CurvePoint]
    kaplan_meier: list[CurvePoint]
    gap: float
    index: NotRequired[list[CurvePoint]]
    mean_variance: NotRequired[list[CurvePoint]]
    weibull: NotRequired[Numbers]
    weibull3: NotRequired[Numbers]


class Fan(TypedDict):
    time: Numbers
    lower: Numbers
    median: Numbers
    upper: Numbers


class SensorBand(Fan):
    failures: list[Trace]  # some training units' ages at failure, and their levels then


class FleetBands(TypedDict):
    corrected: bool  # for operating conditions; levels are then in standard deviations from a new unit's
    window: int  # the readings that each level is the mean of
    units: int
    sensors: dict[str, SensorBand]


class PastForecasts(Fan):
    cut_off: list[bool]  # whether `upper` means "at least"


class UnitEvidence(TypedDict):
    past: PastForecasts  # of the remaining life, at earlier ages and at the last
    sensors: dict[str, list[Trace]]  # each driver's ages and levels, the strongest first
    index: list[Numbers]  # ages, and the health index
    ahead: Fan  # of the index
    density: list[Numbers]  # remaining lives, and their density


class UnitDetails(TypedDict):
    table: dict[str, list[Any]]  # the columns of rul.csv, riskiest first
    probability_columns: list[str]
    flag_meanings: dict[str, str]
    oldest: float  # no training unit was watched beyond this age
    evidence: list[UnitEvidence]  # of the first units in the table
    bands: FleetBands | None


class SensorPlot(TypedDict):
    sensor: str
    paths: list[list[Numbers]]  # each unit's life used, and its readings
    fit: list[Numbers]


class IndexPlots(TypedDict):
    paths: list[list[Numbers]]  # each unit's ages, and its index
    mean_variance: NotRequired[dict[str, Numbers]]
    sensors: list[SensorPlot]


class FleetDetails(TypedDict):
    index: IndexPlots
    reliability: ReliabilityPlots
    units: UnitDetails
    scatter: dict[str, Numbers]
    alerts: Alerts
