"""The report's section for a wear study."""

from typing import Literal

from wearline.report.blocks import (
    Block,
    Chart,
    Figures,
    Fold,
    Heading,
    Section,
    Series,
    Table,
    Text,
    Warnings,
)
from wearline.report.formats import MISSING, axis, curve_series, curve_table, number, percent, span
from wearline.results.common import Figure, Trace
from wearline.results.wear import ComparedModel, FeaturePlots, WearDetails, WearSummary

_FIRST_UNITS, _MOST_UNITS = 12, 1000
_MODELS = {
    "moments": "straight paths with independent starts and rates",
    "linear": "straight paths with measurement error",
    "power": "power-law paths with measurement error",
    "exponential": "exponential paths with measurement error",
    "mean_variance": "a mean and variance that change with time",
    "wiener": "a Wiener process with each unit's own drift",
    "wiener_common": "a Wiener process with one drift for all units",
    "wiener_power": "a Wiener process on a power of time, with each unit's own drift",
    "gamma": "a gamma process with one rate for all units",
    "gamma_mixed": "a gamma process with each unit's own rate",
    "inverse_gaussian": "an inverse Gaussian process with one rate for all units",
    "inverse_gaussian_mixed": "an inverse Gaussian process with each unit's own rate",
}
_PARAMETERS = {
    "intercept_mean": "Mean value when new",
    "intercept_sd": "Its standard deviation over units",
    "start_mean": "Mean value when new",
    "start_sd": "Its standard deviation over units",
    "slope_mean": "Mean wear rate",
    "slope_sd": "Standard deviation of the rate over units",
    "drift": "Wear rate",
    "drift_sd": "Standard deviation of the rate over units",
    "unit_cv": "Relative spread of the rate over units",
    "correlation": "Correlation of start and rate",
    "residual_sd": "Standard deviation of a reading's error",
    "exponent": "Power of time",
    "growth": "Growth of the rate per unit of time",
    "sigma": "Random scatter per root of time",
    "shape_rate": "Gamma shape per unit of time",
    "scale": "Gamma scale",
    "shape": "Inverse Gaussian shape",
    "activation_energy_ev": "Activation energy (eV)",
    "stress_exponent": "Power of stress",
    "stress_coefficient": "Relative change in speed per unit of stress",
    "acceleration": "Speed at the highest tested stress over that in use",
}


def build(summary: WearSummary, details: WearDetails) -> Section:
    features, unit, confidence = summary["features"], summary["time_unit"], summary["confidence"]
    doubts = [sentence for feature in features.values() for sentence in feature["warnings"]]
    blocks: list[Block] = [_figures(summary), Warnings(details["endless"])]
    if stress := summary["stress"]:
        blocks.append(
            Text(f"All results are for {stress['column']} = {number(stress['use'])} ({stress['law']} law).")
        )
    title = "Reliability, all features in series" if len(features) > 1 else "Reliability"
    blocks += [
        _overview(title, summary, details),
        curve_table(title, summary["reliability"], unit, confidence),
    ]
    blocks += [Warnings(details["far"]), Heading("Features" if len(features) > 1 else "The model")]
    reasons: dict[str, list[str]] = {}
    for name, feature in features.items():
        if len(feature["comparison"]) > 1:
            reasons.setdefault(f"{_MODELS[feature['model']]}. {feature['reason']}", []).append(name)
    blocks += [Text(f"Chosen for {', '.join(names)}: {reason}") for reason, names in reasons.items()]
    blocks += [_feature_table(summary), Warnings(doubts), *_units(summary), Heading("Readings and fits")]
    for name, feature in features.items():
        blocks.append(Fold(f"{name}: {_MODELS[feature['model']]}", _feature(name, summary, details)))
    beyond = sum(row["beyond_limit"] for row in summary["units"])
    return Section(_headline(summary, beyond), bool(beyond or doubts or details["far"]), blocks)


def _time(value: float | None) -> str:
    """None stands for a time that is never reached."""
    return "never" if value is None else number(value, 3)


def _with_unit(value: float | None, summary: WearSummary) -> str:
    return _time(value) if value is None else f"{_time(value)} {summary['time_unit'] or ''}".strip()


def _interval(life: Figure, summary: WearSummary) -> str:
    return f"{100 * summary['confidence']:g} % interval {span(life['lower'], life['upper'], _time)}"


def _headline(summary: WearSummary, beyond: int) -> str:
    life = max(summary["reliable_life"], key=lambda row: row["level"])
    share = f"{100 * life['level']:g} %"
    if life["value"] is None:
        text = f"Reliability is not expected to fall to {share} ({_interval(life, summary)})."
    elif life["value"] == 0:
        text = f"Reliability is below {share} from the start: too many units are beyond a limit when new."
    else:
        length = _with_unit(life["value"], summary)
        text = f"{share} of units stay within limits for {length} ({_interval(life, summary)})."
    if len(summary["features"]) > 1:
        text += f" {summary['limiting_feature']} is the limiting feature."
    if beyond:
        verb = "is" if beyond == 1 else "are"
        text += f" {beyond} of {len(summary['units'])} measured units {verb} beyond a limit."
    return text


def _figures(summary: WearSummary) -> Figures:
    mean, inspection = summary["mean_life"], summary["next_inspection"]
    lives: list[tuple[str, Figure]] = [
        (f"Life at {100 * row['level']:g} % reliability", row) for row in summary["reliable_life"]
    ]
    lives += [
        ("Median life", summary["median_life"]),
        (f"Mean life up to {_with_unit(mean['horizon'], summary)}", mean),
    ]
    cards = [(label, _with_unit(life["value"], summary), _interval(life, summary)) for label, life in lives]
    if mean["infinite"]:
        cards[-1] = (*cards[-1][:2], f"{cards[-1][2]}; without a horizon it is infinite")
    risk = f"{100 * inspection['risk']:g} % risk of passing a limit by then, uncertainty included"
    return Figures([*cards, ("Inspect a new unit by", _with_unit(inspection["new_unit"], summary), risk)])


def _reliability_chart(title: str, series: list[Series], summary: WearSummary) -> Chart:
    marks = [(summary["observed_until"], "end of data")]
    return Chart(
        title, axis("Time", summary["time_unit"]), "Reliability", series, y_range=(0, 1.02), x_marks=marks
    )


def _pair(name: str, columns: list[Trace], style: Literal["step", "points", "faint"]) -> Series:
    return Series(name, columns[0], columns[1], style)


def _observed(plots: FeaturePlots) -> list[Series]:
    return [_pair("Observed (Kaplan–Meier)", plots["observed"], "step")] if plots["observed"] else []


def _overview(title: str, summary: WearSummary, details: WearDetails) -> Chart:
    series = [curve_series(f"Estimate with {100 * summary['confidence']:g} % band", details["curve"])]
    if len(details["features"]) == 1:
        series += _observed(*details["features"].values())
    else:
        weakest = sorted(details["features"].items(), key=lambda item: item[1]["curve"][-1]["value"])[:7]
        for name, plots in sorted(weakest, key=lambda item: item[0]):
            line = curve_series(name, plots["curve"])
            series.append(Series(name, line.x, line.y, "dashed"))
    return _reliability_chart(title, series, summary)


def _feature_table(summary: WearSummary) -> Table:
    levels = [f"Life at {100 * row['level']:g} %" for row in summary["reliable_life"]]
    rows = []
    for name, feature in summary["features"].items():
        sides = {"lower": "below", "upper": "above"}
        fails = " or ".join(
            f"{sides[side]} {number(feature['limits'][side], 6)}" for side in feature["watched"]
        )
        lives = [*feature["reliable_life"], feature["median_life"]]
        cells = [f"{_time(life['value'])} ({span(life['lower'], life['upper'], _time)})" for life in lives]
        rows.append([name, fails, feature["model"], str(feature["unit_count"]), *cells])
    caption = f"{axis('Lives', summary['time_unit'])}, with {100 * summary['confidence']:g} % intervals"
    return Table(caption, ["Feature", "Fails", "Model", "Units", *levels, "Median life"], rows)


def _units(summary: WearSummary) -> list[Block]:
    units, unit = summary["units"], summary["time_unit"]
    if not units:
        return [Text("Each unit was read only once, so none has a forecast of its own.")]
    horizons, several = [key for key in units[0] if key.startswith("p_fail_")], len(summary["features"]) > 1
    header = ["Unit", "Last read at", "Inspect within", "Median remaining life", "5 % to 95 %"]
    header += [f"Fails within {key.removeprefix('p_fail_')}" for key in horizons] + ["Limited by"] * several
    rows = [
        [
            row["unit"],
            number(row["time"]),
            "beyond a limit" if row["beyond_limit"] else _time(row["next_inspection"]),
        ]
        + [_time(row["rul_median"]), span(row["rul_q05"], row["rul_q95"], _time)]
        + [percent(row[key]) for key in horizons]
        + [row["limiting_feature"]] * several
        for row in units[:_MOST_UNITS]
    ]
    text = (
        "Each forecast uses the unit's own readings and counts from the last one. Inspecting in time "
        f"holds the risk of passing a limit unseen to {100 * summary['next_inspection']['risk']:g} %."
    )
    if any(feature["model"] == "moments" for feature in summary["features"].values()):
        text += " The moments model assumes that each unit keeps its wear rate."
    caption = f"Most urgent first; {axis('times', unit)}"
    shown = _FIRST_UNITS if len(rows) > 2 * _FIRST_UNITS else len(rows)
    blocks: list[Block] = [Heading("Measured units"), Text(text), Table(caption, header, rows[:shown])]
    if rest := rows[shown:]:
        blocks.append(Fold(f"The next {len(rest)} of {len(units)} units", [Table(caption, header, rest)]))
    return blocks


def _feature(name: str, summary: WearSummary, details: WearDetails) -> list[Block]:
    feature, plots, unit = summary["features"][name], details["features"][name], summary["time_unit"]
    band = f"{100 * summary['confidence']:g} %"
    time, middle, lower, upper = plots["fitted"]
    thinned = f" ({plots['units_shown']} units shown)" * (plots["units_shown"] < feature["unit_count"])
    shown = [value for value in (*plots["readings"][1], *feature["limits"].values()) if value is not None]
    margin = (max(shown) - min(shown)) / 8 or 1.0
    readings = Chart(
        f"Readings of {name}",
        axis("Equivalent time at the use stress" if summary["stress"] else "Time", unit),
        axis(name, details["value_unit"]),
        [
            Series("Fitted mean and 90 % of units", time, middle, lower=lower, upper=upper),
            _pair(f"Readings{thinned}", plots["readings"], "faint" if plots["followed"] else "points"),
        ],
        y_range=(min(shown) - margin, max(shown) + margin),
        y_marks=[(limit, f"{side} limit") for side, limit in feature["limits"].items()],
    )
    curve = [curve_series(f"Estimate with {band} band", plots["curve"]), *_observed(plots)]
    residual, (expected, _) = "Residual (standard deviations)", plots["normal_plot"]
    ends = [expected[0], expected[-1]]
    normal = [_pair("Residuals", plots["normal_plot"], "points"), Series("Normal", ends, ends, "dashed")]
    parameters = [
        [
            _PARAMETERS[key],
            key,
            number(feature["parameters"][key]),
            span(limits[0], limits[1]) if limits[0] < limits[1] else MISSING,
        ]
        for key, limits in feature["parameter_intervals"].items()
    ]
    return [
        Text(f"{feature['reading_count']} readings of {feature['unit_count']} units."),
        readings,
        _reliability_chart(f"Reliability of {name}", curve, summary),
        curve_table(f"Reliability of {name}", feature["reliability"], unit, summary["confidence"]),
        Table(
            "Parameters, in the data's units", ["Meaning", "Key", "Estimate", f"{band} interval"], parameters
        ),
        *_comparison(feature["comparison"]),
        Text("Residuals should show no trend or funnel over time, and lie near the line in the normal plot."),
        Chart(
            "Residuals over time",
            axis("Time", unit),
            residual,
            [_pair("Residuals", plots["residuals"], "points")],
        ),
        Chart("Normal plot", "Expected (standard deviations)", residual, normal),
    ]


def _comparison(candidates: list[ComparedModel]) -> list[Block]:
    if len(candidates) < 2:
        return []
    least = min((row["aicc"] for row in candidates if row["aicc"] is not None), default=0.0)
    rows = [
        [
            row["model"],
            number(row["parameters"]),
            number(row["log_likelihood"], 5),
            number(None if row["aicc"] is None else round(row["aicc"] - least, 1)),
            f"{100 * row['weight']:.0f} %",
            f"Not compared: {row['problem']}" if row["problem"] else "",
        ]
        for row in candidates
    ]
    header = ["Model", "Parameters", "Log-likelihood", "AICc above the best", "Share of the band", "Remark"]
    return [Table("Models compared on each unit's later readings, given its first", header, rows)]
