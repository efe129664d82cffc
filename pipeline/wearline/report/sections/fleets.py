"""A fleet: the decision first, then its units, its reliability, its validation and its health index."""

from dataclasses import replace

from wearline.core.notices import listed
from wearline.report.blocks import Block, Chart, DataTable, Fold, Heading, ReportSection, Series, Text
from wearline.report.formats import (
    Rounded,
    at_least,
    axis,
    chance,
    curve_series,
    curve_table,
    estimate,
    number,
    percent,
    rough,
)
from wearline.report.notices import doubted
from wearline.report.sections import fleet_index, fleet_units, fleet_validation
from wearline.results.common import CurvePoint
from wearline.results.fleets import ExpectedFailures, FleetDetails, FleetSummary, UnitChance

_HEADLINED = 3  # units; the table beneath names more


def build(summary: FleetSummary, details: FleetDetails) -> ReportSection:
    outlook = summary["expected_failures"]
    return ReportSection(
        _headline(summary),
        doubted(summary) or any(each["units_at_risk"] for each in outlook),
        [
            *_decision(summary, details),
            *_reliability(summary, details),
            *fleet_validation.build(summary, details),
            *fleet_index.build(summary, details),
        ],
    )


def _headline(summary: FleetSummary) -> str:
    unit = summary["time_unit"] or "time units"
    outlook = summary["expected_failures"]
    if not outlook:
        error = fleet_validation.rmse(summary["validation"]).value
        return (
            f"Trained on {summary['training']['units']:,} units, with a cross-validated error (RMSE) of "
            f"{error} {unit}. No unit is in service: name their file in `current` to get forecasts."
        )
    first = outlook[fleet_units.first_at_risk(summary)]
    count = first["units_at_risk"]
    within = f"within {number(first['horizon'])} {unit}"
    risk = f"more than a {percent(summary['risk'])} chance of failing {within}"
    if not count:
        return f"None of the {summary['in_service']:,} units in service has {risk}."
    last = outlook[-1]
    named = [f"unit {_named(each)}" for each in first["likeliest"][: min(count, _HEADLINED)]]
    return (
        f"{count:,} of {summary['in_service']:,} units in service {'has' if count == 1 else 'have'} "
        f"{risk}: {listed(named, show=str, total=count)}. "
        f"Expect {_failures(last).span} failures within {number(last['horizon'])} {unit} if none is replaced."
    )


def _named(unit: UnitChance) -> str:
    return f"{unit['unit']} ({chance(unit['p_fail'])})"


def _failures(outlook: ExpectedFailures) -> Rounded:
    """The limits count whole failures, so they have no decimals, nor has an expectation of ten or more."""
    expected = outlook["expected"]
    lower = outlook["lower"]
    upper = outlook["upper"]
    if lower >= 10 and upper - lower >= 10:
        return estimate(expected, lower, upper)
    value = "< 0.01" if expected < 0.01 else number(expected, 2)
    return Rounded(value, f"{lower:,} to {upper:,}" if upper > lower else f"{lower:,}")


def _decision(summary: FleetSummary, details: FleetDetails) -> list[Block]:
    unit = summary["time_unit"]
    if not summary["in_service"]:
        return []
    return [
        DataTable(
            "Failures to expect if no unit is replaced",
            [
                axis("Within", unit),
                "Expected",
                "90 % interval",
                f"Units above {percent(summary['risk'])} risk",
                "Units most likely to fail",
            ],
            [
                [
                    number(each["horizon"]),
                    _failures(each).value,
                    _failures(each).span,
                    f"{each['units_at_risk']:,}",
                    ", ".join(_named(one) for one in each["likeliest"] if one["p_fail"] >= 1e-4) or "none",
                ]
                for each in summary["expected_failures"]
            ],
        ),
        *fleet_units.build(summary, details["units"]),
    ]


def _choice(summary: FleetSummary) -> str:
    named = f", unless it names one of: {', '.join(summary['curves'])}." if summary["curves"] else "."
    return named + "".join(
        f" There is no {name} curve, because {why}." for name, why in summary["curves_left_out"].items()
    )


def _reliability(summary: FleetSummary, details: FleetDetails) -> list[Block]:
    curves = details["reliability"]
    unit = summary["time_unit"]
    grid = [row["time"] for row in curves["curve"]]
    steps: list[CurvePoint] = [{"time": 0, "value": 1, "lower": 1, "upper": 1}, *curves["kaplan_meier"]]
    observed = replace(curve_series("Kaplan–Meier", steps, 7), style="step")
    weibulls = {
        "Weibull": (summary.get("weibull"), curves.get("weibull")),
        "Three-parameter Weibull": (summary.get("weibull3"), curves.get("weibull3")),
    }
    fits = [
        f"{title}: shape {rough(fit['shape'])}, scale {rough(fit['scale'])}"
        + (f", no failure before {at_least(fit['location'], 2)}." if fit["location"] else ".")
        if fit
        else f"{title}: too few distinct failure times."
        for title, (fit, _) in weibulls.items()
    ]
    by_life = [
        Series(title, grid, line, "dashed", colour=at)
        for at, (title, (_, line)) in enumerate(weibulls.items(), 2)
        if line
    ]
    source = summary["validation"]["experts"][summary["reliability_model"]]["title"]
    modelled = [curve_series(source, curves["curve"], 0)]
    if "index" in curves:
        modelled.append(curve_series("Index alone", curves["index"], 2))
    if "mean_variance" in curves:
        modelled.append(curve_series("Mean/variance model", curves["mean_variance"], 1))
    # By the fitted curve, since the last step of Kaplan–Meier may rest on a unit or two.
    fall = 1 - curves["curve"][-1]["lower"]
    shown = (max(0, min(1 - 2 * fall, steps[-1]["value"] - 0.1 * fall)), 1 + 0.02 * fall)
    return [
        Heading("Fleet reliability"),
        Text(
            "The chance that a new unit is still running at each age. Bands are 90 % intervals. A study "
            f"that links to this fleet gets the curve “{source}”{_choice(summary)}"
        ),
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
