"""The part of a wear study's section that shows one feature's readings, model and backtest."""

from typing import Literal

from wearline.report.blocks import Block, Chart, DataTable, Series, Text
from wearline.report.formats import MISSING, axis, curve_series, curve_table, estimate, filled, number, rough
from wearline.results.common import Trace
from wearline.results.wear import ComparedModel, FeaturePlots, FeatureSummary, WearDetails, WearSummary

_MODELS = {
    "moments": "straight paths with independent starts and rates",
    "linear": "straight paths with measurement error",
    "power": "power-law paths with measurement error",
    "exponential": "exponential paths with measurement error",
    "running_in": "paths that run in and then go straight, with measurement error",
    "lognormal": "straight paths with lognormal rates",
    "power_mixed": "power-law paths with each unit's own rate and exponent",
    "exponential_mixed": "exponential or saturating paths with each unit's own rate and curvature",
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
    "slope_median": "Median wear rate when new",
    "wear_log_sd": "Standard deviation of the log of wear over units, at the data's end",
    "curvature_sd": "Standard deviation of the curvature over units",
    "initial_ratio": "Wear rate when new over that after running in",
    "settling_time": "Time constant of running in",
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


def model_in_words(feature: FeatureSummary) -> str:
    return _MODELS[feature["model"]] + _scale(feature["transform"])


def _scale(power: float | None, untransformed: str = "") -> str:
    if power is None:
        return untransformed
    named = {0: "the log of the reading", 0.5: "the root of the reading"}
    return ", for " + named.get(power, f"the reading to the power {power:g}")


def reliability_chart(title: str, series: list[Series], summary: WearSummary) -> Chart:
    marks = [(summary["observed_until"], "end of data")]
    return Chart(
        title, axis("Time", summary["time_unit"]), "Reliability", series, y_range=(0, 1.02), x_marks=marks
    )


def _pair(name: str, columns: list[Trace], style: Literal["step", "points", "faint"]) -> Series:
    return Series(name, columns[0], columns[1], style)


def observed(plots: FeaturePlots) -> list[Series]:
    return [_pair("Observed (Kaplan–Meier)", plots["observed"], "step")] if plots["observed"] else []


def readings_chart(name: str, summary: WearSummary, details: WearDetails) -> Chart:
    feature = summary["features"][name]
    plots = details["features"][name]
    unit = summary["time_unit"]
    time, middle, lower, upper = plots["fitted"]
    thinned = f" ({plots['units_shown']} units shown)" if plots["units_shown"] < feature["unit_count"] else ""
    shown = [value for value in (*plots["readings"][1], *feature["limits"].values()) if value is not None]
    margin = (max(shown) - min(shown)) / 8 or 1.0
    return Chart(
        f"Readings of {name}",
        axis("Equivalent time at the use stress" if summary["stress"] else "Time", unit),
        axis("Reading", details["value_unit"]),
        [
            Series("Fitted mean and 90 % of units", time, middle, lower=lower, upper=upper),
            _pair(f"Readings{thinned}", plots["readings"], "faint" if plots["followed"] else "points"),
        ],
        y_range=(min(shown) - margin, max(shown) + margin),
        y_marks=[(limit, f"{side} limit") for side, limit in feature["limits"].items()],
    )


def feature_blocks(name: str, summary: WearSummary, details: WearDetails) -> list[Block]:
    """What the top of the section does not show of this feature."""
    feature = summary["features"][name]
    plots = details["features"][name]
    unit = summary["time_unit"]
    band = f"{100 * summary['confidence']:g} %"
    own: list[Block] = [] if name == summary["limiting_feature"] else [readings_chart(name, summary, details)]
    if len(summary["features"]) > 1:
        curve = [curve_series(f"Estimate with {band} band", plots["curve"]), *observed(plots)]
        own.append(reliability_chart(f"Reliability of {name}", curve, summary))
        own.append(curve_table(f"Reliability of {name}", feature["reliability"], unit, summary["confidence"]))
    residual = "Residual (standard deviations)"
    expected = plots["normal_plot"][0]
    ends = [expected[0], expected[-1]]
    normal = [_pair("Residuals", plots["normal_plot"], "points"), Series("Normal", ends, ends, "dashed")]
    parameters = [
        [_PARAMETERS[key], key, rounded.value, rounded.span or MISSING]
        for key, limits in feature["parameter_intervals"].items()
        for rounded in [estimate(feature["parameters"][key], limits[0], limits[1])]
    ]
    return [
        Text(f"{feature['reading_count']:,} readings of {feature['unit_count']} units."),
        *own,
        DataTable(
            "Parameters" + _scale(feature["transform"], ", in the data's units"),
            ["Meaning", "Key", "Estimate", f"{band} interval"],
            parameters,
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


def backtest_chart(name: str, details: WearDetails) -> Chart:
    found = details["features"][name]["backtest"]
    unit = details["value_unit"]
    seen = [value for value in found["observed"] if value is not None]
    shown = [value for value in (*seen, *found["median"]) if value is not None]
    ends = [min(seen), max(seen)]
    margin = (max(shown) - min(shown)) / 2 or 1.0
    series = [
        Series(
            "Forecast with its widened range", seen, found["median"], "points", found["lower"], found["upper"]
        ),
        Series("Forecast equals reading", ends, ends, "dashed"),
    ]
    title = f"Backtest of {name}: each unit's last reading, from its early ones"
    return Chart(
        title,
        axis("Reading", unit),
        axis("Forecast", unit),
        series,
        y_range=(min(shown) - margin, max(shown) + margin),
    )


def _comparison(candidates: list[ComparedModel]) -> list[Block]:
    if len(candidates) < 2:
        return []
    least = min((row["aicc"] for row in candidates if row["aicc"] is not None), default=0.0)
    header = ["Model", "Backtest loss", "AICc above the best", "Median life", "Weight", "Remark"]
    caption = "Models compared; the backtest loss is the CRPS, as a share of the wear that was forecast"
    return [filled(caption, header, [_compared(row, least) for row in candidates])]


def _compared(row: ComparedModel, least_aicc: float) -> list[str]:
    shape = f", {row['family']}" if row["model"] == "mean_variance" and row["family"] else ""
    life = "never" if row["median_life"] is None else rough(row["median_life"])
    return [
        row["model"] + shape + _scale(row["transform"]),
        MISSING if row["backtest_loss"] is None else f"{100 * row['backtest_loss']:.1f} %",
        number(None if row["aicc"] is None else round(row["aicc"] - least_aicc, 1)),
        life if row["family"] else MISSING,
        f"{100 * row['weight']:.0f} %",
        f"Not compared: {row['problem']}" if row["problem"] else row["contradiction"] or "",
    ]
