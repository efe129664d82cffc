"""A fleet's health index: what it is worth, what it is made of, and the mean/variance model of it."""

from collections.abc import Sequence

from wearline.report.blocks import Block, Chart, DataTable, Fold, Heading, Numbers, Series, Text
from wearline.report.formats import axis, estimate, number, rough
from wearline.report.sections.fleet_validation import rmse
from wearline.results.fleets import (
    FaultMode,
    FleetDetails,
    FleetSummary,
    IndexPlots,
    IndexSummary,
    MeanVariance,
    SensorPlot,
    Term,
)

_METHODS = {
    "linear": "a regression on the sensors",
    "trees": "trees on the sensors",
    "column": "a column of the data",
}
_POWERS = ("1", "t", "t²", "t³", "t⁴", "t⁵", "t⁶")
_MOST_WEIGHTS = 30


def build(summary: FleetSummary, details: FleetDetails) -> list[Block]:
    index = summary["index"]
    plots = details["index"]
    return [
        Heading("Health index"),
        Text(_worth(summary)),
        _paths(plots, index["failure_level"], summary["time_unit"]),
        _weights(index),
        Text(" ".join(_facts(summary))),
        *([_fault_modes(index["fault_modes"])] if index["fault_modes"] else []),
        *(
            [_coefficients(summary["mean_variance"], summary["time_unit"])]
            if "mean_variance" in summary
            else []
        ),
        *([_sensors(plots["sensors"], len(index["weights"]))] if plots["sensors"] else []),
    ]


def _worth(summary: FleetSummary) -> str:
    rivals = summary["validation"]["baselines"]
    made = f"The index is {_METHODS[summary['index']['method']]}."
    if "index" not in rivals:
        return made
    own, by_age, ensemble = map(rmse, (rivals["index"], rivals["age_only"], summary["validation"]))
    return (
        f"{made} Forecasts from it alone have a cross-validated {'capped ' if summary['rul_cap'] else ''}"
        f"RMSE of {own}, against {by_age.value} from age alone and {ensemble.value} from the whole ensemble. "
        "Compare indices by that figure, which is index.rmse in the metrics."
    )


def _facts(summary: FleetSummary) -> list[str]:
    index = summary["index"]
    training = summary["training"]
    facts = [
        f"Training data: {training['units']:,} units, of which {training['failed']:,} failed, in "
        f"{training['rows']:,} rows.",
        f"Operating regimes found: {index['regimes']}.",
    ]
    if index["continuous_settings"]:
        facts.append(f"The sensors are corrected for {', '.join(index['continuous_settings'])}.")
    if index["dead_sensors"]:
        facts.append(f"Left out as dead: {', '.join(index['dead_sensors'])}.")
    if index["counters"]:
        facts.append(f"Kept as counters, which mostly rest on one value: {', '.join(index['counters'])}.")
    if index["log_scaled"]:
        facts.append(f"Put on a log scale for their heavy tails: {', '.join(index['log_scaled'])}.")
    if index["warm_up"] is not None:
        facts.append(
            f"Readings up to age {number(index['warm_up'])} are a start-up transient, and are left out."
        )
    if index["quality"]:
        scores = ", ".join(f"{name} {value:.2f}" for name, value in index["quality"].items())
        facts.append(f"The index scores, from 0 to 1: {scores}.")
    if fit := index["diagnostics"]:
        facts.append(
            f"The regression has R² {rough(fit['r_squared'])} and condition number "
            f"{rough(fit['condition_number'])}. Its Durbin–Watson statistic is "
            f"{rough(fit['durbin_watson'])}; under 2, neighbouring rows err alike, which the standard "
            "errors allow for."
        )
    return facts


def _broken(lines: Sequence[Sequence[Numbers]], name: str) -> Series:
    x, y = ([value for line in lines for value in (*line[part], None)] for part in (0, 1))
    return Series(name, x, y, "faint")


def _paths(plots: IndexPlots, threshold: float, unit: str | None) -> Chart:
    series = [_broken(plots["paths"], "Training units")]
    if fit := plots.get("mean_variance"):
        series.append(
            Series(
                "μ(t) ± σ(t), failed units included",
                fit["time"],
                fit["mean"],
                "line",
                fit["lower"],
                fit["upper"],
                1,
            )
        )
    low, high = (
        limit(value for value in (*series[0].y, threshold) if value is not None) for limit in (min, max)
    )
    return Chart(
        f"The index of {len(plots['paths'])} training units",
        axis("Age", unit),
        "Health index (1 new, 0 failed)",
        series,
        y_range=(low - 0.25 * (high - low), high + 0.05 * (high - low)),
        y_marks=[(threshold, "threshold D: the mean level at failure")],
    )


def _weights(index: IndexSummary) -> Chart:
    weights = sorted(index["weights"], key=lambda row: -abs(row["weight"]))[:_MOST_WEIGHTS]
    lower, upper = ([row["weight"] + sign * row["standard_error"] for row in weights] for sign in (-1, 1))
    names = [row["sensor"] for row in weights]
    sizes = [row["weight"] for row in weights]
    title = (
        "The largest sensor weights" if index["method"] == "linear" else "The regression nearest to the index"
    )
    return Chart(
        f"{title}, ± one standard error",
        "Sensor",
        "Weight (per standard deviation)",
        [Series("Weight", names, sizes, "bars", lower, upper)],
    )


def _coefficient(term: Term) -> str:
    value = term["value"]
    error = term["standard_error"]
    return estimate(value, value - 2 * error, value + 2 * error).value


def _coefficients(fit: MeanVariance, unit: str | None) -> Fold:
    of = "the index" if fit["family"] == "normal" else f"ln(index − ({number(fit['origin'], 3)}))"
    law = (
        "Φ((μ − D)/σ), with D ="
        if fit["family"] == "normal"
        else "exp(−exp((D − μ)/σ)), with D that logarithm at"
    )
    rows = [
        [name, _POWERS[term["power"]], _coefficient(term), rough(term["standard_error"])]
        for name, terms in (("μ(t)", fit["mean"]), ("σ²(t)", fit["variance"]))
        for term in terms
    ]
    return Fold(
        "The mean/variance model in figures",
        [
            Text(
                f"Least-squares fits to the location μ and the squared scale σ² of {of} over units, with "
                f"failed units counted as beyond the threshold. R(t) = {law} {rough(fit['threshold'])}. "
                f"The polynomials hold up to t = {number(fit['until'])} {unit or 'time units'}. No term of "
                "σ² may be negative, so some rest at 0. To compute with them, take their full digits from "
                "summary.json."
            ),
            DataTable(
                "Coefficients", ["Function", "Term", "Coefficient", "Standard error, clustered by unit"], rows
            ),
        ],
    )


def _sensors(plots: list[SensorPlot], live: int) -> Fold:
    scope = "" if len(plots) >= live else f" These are the {len(plots)} of {live} that the index weighs most."
    charts = (
        Chart(
            each["sensor"],
            "Life used (%)",
            "Reading (standard deviations)",
            [
                _broken(each["paths"], "Failed units"),
                Series("Least-squares cubic", each["fit"][0], each["fit"][1], colour=1),
            ],
        )
        for each in plots
    )
    return Fold(
        "Each sensor's degradation",
        [
            Text(f"Some failed units, corrected for operating conditions and averaged in blocks.{scope}"),
            *charts,
        ],
    )


def _fault_modes(modes: list[FaultMode]) -> DataTable:
    return DataTable(
        "Fault modes: the ways in which the training units wore, found from the sensors alone",
        ["Mode", "Share of units", "Sensors that rise most", "Sensors that fall most"],
        [
            [
                mode["name"],
                f"{100 * mode['share']:.0f} %",
                *(", ".join(mode[way]) or "none" for way in ("rising", "falling")),
            ]
            for mode in modes
        ],
    )
