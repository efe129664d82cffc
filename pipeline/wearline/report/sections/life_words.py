"""Phrases and the probability plot, which the parts of a life study's section share."""

from dataclasses import replace

import numpy as np

from wearline.life.families import FAMILIES, family_of
from wearline.report.blocks import Chart, Series
from wearline.report.formats import (
    MISSING,
    Rounded,
    at_least,
    axis,
    estimate,
    number,
    reliability_at_least,
    reliability_estimate,
    rough,
)
from wearline.results.common import Bounded, CurvePoint, Figure
from wearline.results.life import BLife, FailureCount, LifeSummary, OneLife, ProbabilityPlot

LOWER_LIMIT = "modified_mle"  # the method whose figures are lower limits
MOST_SERIES = 8  # the palette's colours
_MOST_BANDS = 3  # that can be told apart in one plot
_PAPER_TICKS = (1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.03, 0.1, 0.3, 0.632, 0.9, 0.99)


def aged(time: float | None, unit: str | None) -> str:
    return f"{number(time, 6)} {unit}" if unit else f"age {number(time, 6)}"


def level_of(summary: LifeSummary) -> str:
    """Without a failure an interval has no upper end, which leaves a one-sided limit at a higher level."""
    confidence = summary["confidence"]
    return f"{100 * ((1 + confidence) / 2 if summary['method'] == LOWER_LIMIT else confidence):g} %"


def reliability_of(row: CurvePoint, method: str = "") -> Rounded:
    """The modified MLE is a lower limit, and is rounded as one."""
    shown = reliability_estimate(row["value"], row["lower"], row["upper"])
    return replace(shown, value=f"≥ {reliability_at_least(row['value'])}") if method == LOWER_LIMIT else shown


def figure(interval: Figure | Bounded | None, method: str = "") -> Rounded:
    if interval is None:
        return Rounded(MISSING, "")
    value = interval["value"]
    shown = estimate(value, interval["lower"], interval["upper"], "never")
    if not shown.span and value is not None:  # stated, or borrowed from the pooled fit
        return replace(shown, value=rough(value, 3))
    return replace(shown, value=f"≥ {at_least(value)}") if method == LOWER_LIMIT and value else shown


def life_limits(life: BLife) -> str:
    span = figure(life).span or "never reached"
    return f"{span}; extrapolated" if life["extrapolated"] and life["value"] else span


def expected(row: FailureCount) -> Rounded:
    """A mean count, whose limits are whole numbers."""
    value = estimate(row["value"], row["lower"], max(row["upper"], row["lower"] + 1)).value
    return Rounded("< 0.01" if row["value"] < 0.01 else value, f"{row['lower']:,.0f} to {row['upper']:,.0f}")


def main_row(summary: LifeSummary, of: OneLife | None = None) -> CurvePoint:
    """At the planned age, else where the groups lie furthest apart, else the first with any risk."""
    rows = summary["reliability"]
    planned = summary.get("plan", {}).get("time")
    groups = [[row["value"] for row in group["reliability"]] for group in summary.get("groups", {}).values()]
    spreads = [max(values) - min(values) for values in zip(*groups, strict=True)] or [0.0] * len(rows)
    place = min(
        range(len(rows)), key=lambda k: (rows[k]["time"] != planned, -spreads[k], rows[k]["value"] == 1)
    )
    return (of or summary)["reliability"][place]


def b10(lives: list[BLife]) -> BLife | None:
    return next((life for life in lives if life["percent"] == 10), None)


def title_of(distribution: str) -> str:
    title = FAMILIES[distribution].title if distribution in FAMILIES else distribution  # the exponential
    return title[0].upper() + title[1:]


def parameter_titles(summary: LifeSummary) -> dict[str, str]:
    """Of the parameters to show. mu and sigma would only repeat the scale and the shape."""
    titles = {
        "shape": "σ of ln life" if "sigma" in summary["parameters"] else "Shape",
        "scale": axis("Scale", summary["time_unit"]),
        "threshold": axis("Threshold", summary["time_unit"]),
        "share": "Share that can fail",
    }
    return {key: title for key, title in titles.items() if key in summary["parameters"]}


def parameter(life: OneLife, key: str) -> Rounded:
    """Of the modified MLE's parameters, only the scale is a lower limit."""
    return figure(life["parameters"].get(key), life["method"] if key == "scale" else "")


def of_first(title: str, count: int) -> str:
    """The title of a chart that has room for only some of `count` series."""
    return f"{title}, the first {MOST_SERIES}" if count > MOST_SERIES else title


def probability_plot(title: str, plots: dict[str, ProbabilityPlot], summary: LifeSummary) -> Chart:
    """Each one's failures with its fit."""
    series = []
    for colour, (name, plot) in enumerate(list(plots.items())[:MOST_SERIES]):
        points, line = plot["points"], plot["line"]
        lower, upper = (line["lower"], line["upper"]) if len(plots) <= _MOST_BANDS else (None, None)
        series.append(Series(name, line["time"], line["score"], "line", lower, upper, colour))
        name, colour = (name, colour) if len(plots) > 1 else ("Failures", 2)
        series.append(Series(name, points["time"], points["score"], "points", colour=colour))
    family = family_of(summary["distribution"])
    marks = zip(family.score(np.array(_PAPER_TICKS)).tolist(), _PAPER_TICKS, strict=True)
    scores = [score for plot in plots.values() for score in plot["points"]["score"]]
    return Chart(
        of_first(f"{family.paper[0].upper()}{family.paper[1:]} probability plot{title}", len(plots)),
        axis("Age", summary["time_unit"]),
        "Share failed",
        series,
        log_x=True,
        y_range=(min(scores) - family.paper_margin, max(scores) + family.paper_margin),
        y_ticks=[(score, f"{100 * share:g} %") for score, share in marks],
    )
