"""Phrases and the probability plot, which the parts of a life study's section share."""

import math
from dataclasses import replace
from statistics import NormalDist

from wearline.report.blocks import (
    Chart,
    Series,
)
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
from wearline.results.life import (
    BLife,
    ExpectedFailures,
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
LOWER_LIMIT = "modified_mle"  # the method whose figures are lower limits
MOST_SERIES = 8  # the palette's colours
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
    return (figure(life).span or "never reached") + "; extrapolated" * bool(
        life["extrapolated"] and life["value"]
    )


def expected(row: ExpectedFailures) -> Rounded:
    """A mean count, whose limits are whole numbers."""
    value = estimate(row["value"], row["lower"], max(row["upper"], row["lower"] + 1)).value
    return Rounded("< 0.01" if row["value"] < 0.01 else value, f"{row['lower']:,.0f} to {row['upper']:,.0f}")


def main_row(summary: LifeSummary, of: OneLife | None = None) -> CurvePoint:
    """At the planned age, else where the groups lie furthest apart, else the first with any risk."""
    rows, planned = summary["reliability"], summary.get("plan", {}).get("time")
    groups = [[row["value"] for row in group["reliability"]] for group in summary.get("groups", {}).values()]
    spreads = [max(values) - min(values) for values in zip(*groups, strict=True)] or [0.0] * len(rows)
    place = min(
        range(len(rows)), key=lambda k: (rows[k]["time"] != planned, -spreads[k], rows[k]["value"] == 1)
    )
    return (of or summary)["reliability"][place]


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
