"""Phrases and the probability plot, which the parts of a life study's section share."""

import math
from collections.abc import Callable
from statistics import NormalDist

from wearline.report.blocks import (
    Chart,
    Series,
)
from wearline.report.formats import MISSING, axis, number, reliability, span
from wearline.results.common import CurvePoint, Figure
from wearline.results.life import (
    BLife,
    LifeSummary,
    OneLife,
    ProbabilityPlot,
)

NAMES = {
    "weibull": "Weibull",
    "lognormal": "Lognormal",
    "weibull3": "Three-parameter Weibull",
    "limited": "Limited failure population",
    "exponential": "Exponential",
}
MOST_SERIES = 8  # the palette's colours
_PAPER_TICKS = (1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.03, 0.1, 0.3, 0.632, 0.9, 0.99)


def aged(time: float | None, unit: str | None) -> str:
    return f"{number(time)} {unit}" if unit else f"age {number(time)}"


def level_of(summary: LifeSummary) -> str:
    """Without a failure an interval has no upper end, which leaves a one-sided limit at a higher level."""
    confidence = summary["confidence"]
    return f"{100 * ((1 + confidence) / 2 if summary['method'] == 'modified_mle' else confidence):g} %"


def limits(interval: Figure, style: Callable[[float | None], str] = number) -> str:
    if interval["lower"] is None:
        return "never reached"
    if interval["upper"] is None:
        return f"{number(interval['lower'])} or more"
    return span(interval["lower"], interval["upper"], style)


def reliability_limits(row: CurvePoint) -> str:
    if row["upper"] == 1:
        return f"{reliability(row['lower'])} or more"
    return span(row["lower"], row["upper"], reliability)


def life_limits(life: BLife) -> str:
    return limits(life) + ("; extrapolated" if life["extrapolated"] and life["value"] else "")


def with_limits(row: CurvePoint) -> str:
    return f"{reliability(row['value'])} ({reliability_limits(row)})"


def main_row(summary: LifeSummary, of: OneLife | None = None) -> CurvePoint:
    """At the planned age, else where the groups lie furthest apart, else the first with any risk."""
    rows, planned = summary["reliability"], summary.get("plan", {}).get("time")
    groups = [[row["value"] for row in group["reliability"]] for group in summary.get("groups", {}).values()]
    spreads = [max(values) - min(values) for values in zip(*groups, strict=True)] or [0.0] * len(rows)
    place = min(
        range(len(rows)), key=lambda k: (rows[k]["time"] != planned, -spreads[k], rows[k]["value"] == 1)
    )
    return (of or summary)["reliability"][place]


def figure(interval: Figure | None, style: Callable[[float | None], str] = number) -> str:
    if interval is None:
        return MISSING
    stated = interval["lower"] == interval["upper"] and interval["value"] is not None
    return style(interval["value"]) + ("" if stated else f" ({limits(interval, style)})")


def b10(lives: list[BLife]) -> BLife | None:
    return next((life for life in lives if life["percent"] == 10), None)


def shape_name(life: OneLife) -> str:
    return "σ of ln life" if life["distribution"] == "lognormal" else "Shape"


def probability_plot(title: str, plots: dict[str, ProbabilityPlot], summary: LifeSummary) -> Chart:
    """Each one's failures with its fit. Bands are drawn while they can be told apart."""
    series, banded = [], len(plots) <= 3
    for colour, (name, plot) in enumerate(list(plots.items())[:MOST_SERIES]):
        points, line = plot["points"], plot["line"]
        lower, upper = (line["lower"], line["upper"]) if banded else (None, None)
        series.append(Series(name, line["time"], line["score"], "line", lower, upper, colour))
        name, colour = (name, colour) if len(plots) > 1 else ("Failures", 2)
        series.append(Series(name, points["time"], points["score"], "points", colour=colour))
    normal = summary["distribution"] == "lognormal"
    ticks = [
        (NormalDist().inv_cdf(share) if normal else math.log(-math.log1p(-share)), f"{100 * share:g} %")
        for share in _PAPER_TICKS
    ]
    scores = [score for plot in plots.values() for score in plot["points"]["score"]]
    margin = 0.7 if normal else 1.5
    title = f"{'Lognormal' if normal else 'Weibull'} probability plot{title}"
    title += f", the first {MOST_SERIES}" * (len(plots) > MOST_SERIES)
    shown = (min(scores) - margin, max(scores) + margin)
    return Chart(
        title,
        axis("Age", summary["time_unit"]),
        "Share failed",
        series,
        log_x=True,
        y_range=shown,
        y_ticks=ticks,
    )
