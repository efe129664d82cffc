"""A fleet: the decision first, then its units, its reliability, its validation and its health index."""

from dataclasses import replace

from wearline.report.blocks import Block, Chart, Fold, Heading, Section, Series, Table, Text, Warnings
from wearline.report.formats import axis, chance, curve_series, curve_table, number, percent
from wearline.report.sections import fleet_units, fleet_validation
from wearline.results.common import CurvePoint
from wearline.results.fleets import ExpectedFailures, FaultMode, FleetDetails, FleetSummary, UnitChance


def build(summary: FleetSummary, details: FleetDetails) -> Section:
    outlook = summary["expected_failures"]
    doubted = bool(details["warnings"]["validation"] or details["warnings"]["units"])
    return Section(
        _headline(summary),
        doubted or any(each["units_at_risk"] for each in outlook),
        [
            *_decision(summary, details),
            *_reliability(summary, details),
            *fleet_validation.build(summary, details),
            *_index(summary, details),
        ],
    )


def _headline(summary: FleetSummary) -> str:
    unit, outlook = summary["time_unit"] or "time units", summary["expected_failures"]
    if not outlook:
        error = number(summary["validation"]["rmse"], 3)
        return (
            f"Trained on {summary['training']['units']:,} units, with a cross-validated error (RMSE) of "
            f"{error} {unit}. No unit is in service: name their file in `current` to get forecasts."
        )
    first = next((each for each in outlook if each["units_at_risk"]), outlook[-1])
    count, within = first["units_at_risk"], f"within {number(first['horizon'])} {unit}"
    risk = f"more than a {percent(summary['risk'])} chance of failing {within}"
    if not count:
        return f"None of the {summary['in_service']:,} units in service has {risk}."
    last = outlook[-1]
    return (
        f"{count:,} of {summary['in_service']:,} units in service {'has' if count == 1 else 'have'} "
        f"{risk}: "
        f"{_named(first['likeliest'][:count])}{' and more' if count > len(first['likeliest']) else ''}. "
        f"Expect {_count(last)} failures within {number(last['horizon'])} if none is replaced."
    )


def _named(units: list[UnitChance]) -> str:
    return ", ".join(f"unit {each['unit']} ({chance(each['p_fail'])})" for each in units)


def _count(outlook: ExpectedFailures) -> str:
    return f"{outlook['lower']:,}" + (
        f" to {outlook['upper']:,}" if outlook["upper"] > outlook["lower"] else ""
    )


def _decision(summary: FleetSummary, details: FleetDetails) -> list[Block]:
    warnings, unit = Warnings(details["warnings"]["units"]), summary["time_unit"]
    if not summary["in_service"]:
        return [warnings]
    listed = len(details["units"]["table"]["unit"])
    scope = (
        "" if listed == summary["in_service"] else f" It lists the {listed:,} riskiest; rul.csv has them all."
    )
    return [
        Table(
            "Failures to expect if no unit is replaced",
            [
                axis("Within", unit),
                "Expected",
                "90 % interval",
                f"Units above {percent(summary['risk'])} risk",
                "Most likely to fail",
            ],
            [
                [
                    number(each["horizon"]),
                    f"{each['expected']:,.1f}",
                    _count(each),
                    f"{each['units_at_risk']:,}",
                    _named([one for one in each["likeliest"] if one["p_fail"] >= 1e-4]) or "none",
                ]
                for each in summary["expected_failures"]
            ],
        ),
        warnings,
        Heading("Units in service"),
        Text(
            f"Riskiest first; times are in {unit or 'the unit of the data'}. Select a unit to see its "
            "forecast, or a heading to sort. Replacing a unit by the age shown keeps its chance of failure "
            f"below {percent(summary['risk'])}.{scope}"
        ),
        fleet_units.build(summary, details["units"]),
    ]


def _reliability(summary: FleetSummary, details: FleetDetails) -> list[Block]:
    curves, unit = details["reliability"], summary["time_unit"]
    grid = [row["time"] for row in curves["curve"]]
    steps: list[CurvePoint] = [{"time": 0, "value": 1, "lower": 1, "upper": 1}, *curves["kaplan_meier"]]
    observed = replace(curve_series("Kaplan–Meier", steps, 7), style="step")
    weibulls = {
        "Weibull": (summary.get("weibull"), curves.get("weibull")),
        "Three-parameter Weibull": (summary.get("weibull3"), curves.get("weibull3")),
    }
    fits = [
        f"{title}: shape {number(fit['shape'], 3)}, scale {number(fit['scale'])}"
        + ("." if title == "Weibull" else f", no failure before {number(fit['location'])}.")
        if fit
        else f"{title}: too few distinct failure times."
        for title, (fit, _) in weibulls.items()
    ]
    by_life = [
        Series(title, grid, line, "dashed", colour=at)
        for at, (title, (_, line)) in enumerate(weibulls.items(), 2)
        if line
    ]
    source = fleet_validation.MODELS[summary["reliability_model"]]
    modelled = [curve_series(source, curves["curve"], 0)]
    if "mean_variance" in curves:
        modelled.append(curve_series("Mean/variance model", curves["mean_variance"], 1))
    shown = (max(0, 1 - 2 * (1 - steps[-1]["lower"])), 1 + 0.02 * (1 - steps[-1]["lower"]))
    return [
        Heading("Fleet reliability"),
        Text(
            "The chance that a new unit is still running at each age. Bands are 90 % intervals. A study "
            f"that links to this fleet gets the curve “{source}”."
        ),
        Warnings(details["warnings"]["reliability"]),
        Chart(
            "The models against the observed failures",
            axis("Age", unit),
            "Reliability",
            [*modelled, replace(observed, lower=None, upper=None)],
            y_range=shown,
        ),
        Chart(
            "Lives alone, without the sensors",
            axis("Age", unit),
            "Reliability",
            [observed, *by_life],
            y_range=shown,
        ),
        Fold(
            "Reliability in figures",
            [curve_table(source, summary["reliability"], unit, 0.9), Text(" ".join(fits))],
        ),
    ]


def _index(summary: FleetSummary, details: FleetDetails) -> list[Block]:
    index, training = summary["index"], summary["training"]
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
    weights = sorted(index["weights"], key=lambda row: -abs(row["weight"]))[:30]
    lower, upper = ([row["weight"] + sign * row["standard_error"] for row in weights] for sign in (-1, 1))
    ages, values = (
        [value for path in details["index"]["paths"] for value in (*path[part], None)] for part in (0, 1)
    )
    return [
        Heading("Health index"),
        Text(" ".join(facts)),
        Warnings(details["warnings"]["data"]),
        Chart(
            f"The index of {len(details['index']['paths'])} training units",
            axis("Age", summary["time_unit"]),
            "Health index (1 new, 0 failed)",
            [Series("Training units", ages, values, "faint")],
            y_marks=[(index["failure_level"], "typical level at failure")],
        ),
        Chart(
            "The largest sensor weights, ± one standard error",
            "Sensor",
            "Weight (per standard deviation)",
            [
                Series(
                    "Weight",
                    [row["sensor"] for row in weights],
                    [row["weight"] for row in weights],
                    "bars",
                    lower,
                    upper,
                )
            ],
        ),
        *([_fault_modes(index["fault_modes"])] if index["fault_modes"] else []),
    ]


def _fault_modes(modes: list[FaultMode]) -> Table:
    return Table(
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
