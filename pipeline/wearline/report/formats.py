"""Numbers as the report prints them."""

import math
from collections.abc import Callable, Sequence

from wearline.report.blocks import Series, Table
from wearline.results.common import CurvePoint

MISSING = "–"


def number(value: float | None, digits: int = 4) -> str:
    """`digits` significant digits, without an exponent in the everyday range."""
    if value is None:
        return MISSING
    if value == 0 or not 1e-4 <= abs(value) < 1e9:
        return f"{value:.{digits}g}"
    text = f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def reliability(value: float | None) -> str:
    """Three significant digits of the distance from 1, so that 0.9999912 never reads as 1."""
    if value is None:
        return MISSING
    if value > 1 - 1e-9:
        return "> 0.999999999"
    if value < 1e-4:
        return "< 0.0001"
    return f"{value:.{max(4, 2 - math.floor(math.log10(1 - value)))}f}"


def percent(share: float | None) -> str:
    """A probability as a percentage that never rounds to certainty."""
    if share is None:
        return MISSING
    if share < 0.001 or share > 0.999:
        return "< 0.1 %" if share < 0.5 else "> 99.9 %"
    return f"{100 * share:.{0 if 0.1 <= share <= 0.98 else 1}f}".removesuffix(".0") + " %"


def chance(probability: float) -> str:
    """As `percent`, for a probability that is resolved to one in a million."""
    if probability >= 0.001:
        return percent(probability)
    return "< 0.0001 %" if probability < 1e-6 else f"{number(100 * probability, 1)} %"


def span(lower: float | None, upper: float | None, style: Callable[[float | None], str] = number) -> str:
    return f"{style(lower)} to {style(upper)}"


def axis(quantity: str, unit: str | None) -> str:
    """An axis title with its unit."""
    return f"{quantity} ({unit or 'as in the data'})"


def curve_series(name: str, rows: Sequence[CurvePoint], colour: int | None = None) -> Series:
    """A `{time, value, lower, upper}` curve as a line with its band."""
    time, value, lower, upper = ([row[key] for row in rows] for key in ("time", "value", "lower", "upper"))
    return Series(name, time, value, lower=lower, upper=upper, colour=colour)


def curve_table(caption: str, rows: Sequence[CurvePoint], time_unit: str | None, confidence: float) -> Table:
    """A `{time, value, lower, upper}` curve as a table."""
    return Table(
        caption,
        [axis("Time", time_unit), "Reliability", f"{100 * confidence:g} % interval"],
        [
            [number(row["time"]), reliability(row["value"]), span(row["lower"], row["upper"], reliability)]
            for row in rows
        ],
    )
