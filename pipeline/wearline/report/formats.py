"""Numbers as the report prints them. assets/formats.js rounds in the same way for what the page draws."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Decimal

from wearline.core.notices import significant
from wearline.report.blocks import DataTable, Series
from wearline.results.common import CurvePoint

MISSING = "–"
# An interval spans 7 to 70 steps of the last digit shown, as by the Particle Data Group's rule for errors.
_STEPS = 7
_FEWEST_DIGITS = 2  # significant ones, however wide the interval
_MOST_DIGITS = 7  # however narrow
_MOST_NINES = 3  # that an upper limit may add to the digits of its interval, before it is left open
_SURE, _HOPELESS = 1 - 1e-9, 1e-4  # the reliabilities beyond which no model here resolves digits


@dataclass(frozen=True)
class Rounded:
    """An estimate and its interval as text. It prints as "0.91 (0.85 to 0.96)"."""

    value: str
    span: str  # empty where there is no interval, as for a stated value

    @property
    def lower(self) -> str:
        return self.span.partition(" ")[0] or self.value

    def __str__(self) -> str:
        return f"{self.value} ({self.span})" if self.span else self.value


def estimate(
    value: float | None, lower: float | None, upper: float | None, endless: str = MISSING
) -> Rounded:
    """To the digit that the interval supports, with the limits rounded outward. None is infinite."""
    if lower is None or lower == upper:
        return Rounded(endless if value is None else number(value), "")
    width = math.inf if upper is None else upper - lower
    either_sign = lower < 0 < (upper or 0)

    def text(figure: float, rounding: str) -> str:
        if figure == 0:
            return "0"
        coarsest = math.inf if either_sign else _place(figure) + 1 - _FEWEST_DIGITS
        place = _place(min(abs(width) / _STEPS, 1e300))
        return _to_place(figure, int(max(min(place, coarsest), _place(figure) + 1 - _MOST_DIGITS)), rounding)

    end = "or more" if upper is None else f"to {text(upper, ROUND_CEILING)}"
    return Rounded(
        endless if value is None else text(value, ROUND_HALF_UP), f"{text(lower, ROUND_FLOOR)} {end}"
    )


def within_error(value: float | None, standard_error: float | None) -> str:
    """An estimate alone, to the digit that its standard error supports."""
    if value is None or not standard_error:
        return rough(value, 3)
    reach = min(2 * standard_error, abs(value))  # so that a vague one keeps its leading digits
    return estimate(value, value - reach, value + reach).value


def reliability_estimate(value: float, lower: float, upper: float) -> Rounded:
    """As `estimate`, with as many more digits as keep each figure from reading as 0 or 1."""
    if lower >= upper or lower > _SURE or upper < _HOPELESS:
        return Rounded(reliability(value), "")
    place = min(_place((upper - lower) / _STEPS), -2)
    low = "0" if lower < _HOPELESS else _reliability(lower, place, ROUND_FLOOR)
    high = _reliability(upper, place, ROUND_CEILING)
    open_ended = upper > min(_SURE, 1 - 10.0 ** (place - _MOST_NINES))
    span = f"{low} or more" if open_ended else f"{low} to {high}"
    return Rounded(_reliability(value, place, ROUND_HALF_UP), span)


def reliability(value: float | None, rounding: str = ROUND_HALF_UP) -> str:
    """One without an interval: three decimals, or two digits of its distance from 1."""
    if value is None:
        return MISSING
    return _reliability(value, min(_place(round(max(1 - value, 1 - _SURE), 12)) - 1, -3), rounding)


def reliability_at_least(limit: float) -> str:
    """A lower confidence limit, rounded down."""
    return "0" if limit < _HOPELESS else reliability(min(limit, _SURE), ROUND_FLOOR)


def at_least(limit: float, digits: int = 3) -> str:
    """A lower limit or a deadline, rounded down."""
    return number(limit, digits, ROUND_FLOOR)


def at_most(limit: float, digits: int = 3) -> str:
    """An upper limit, rounded up."""
    return number(limit, digits, ROUND_CEILING)


def number(value: float | None, digits: int = 4, rounding: str = ROUND_HALF_UP) -> str:
    """A count, an input or a statistic: `digits` significant digits, but every digit of its whole part."""
    if value is None:
        return MISSING
    if value == 0:
        return "0"
    place = _place(value) + 1 - digits
    whole = rounding == ROUND_HALF_UP and abs(value) < 1e9
    return re.sub(
        r"\.0*(?=e|$)|(\.\d*?)0+(?=e|$)", r"\1", _to_place(value, min(place, 0) if whole else place, rounding)
    )


def rough(value: float | None, digits: int = 2) -> str:
    """An estimate whose interval is not at hand: `digits` significant digits, also of its whole part."""
    return number(value and significant(value, digits), digits)


def _place(value: float) -> int:
    """The power of ten of the leading digit."""
    return _decimal(value).adjusted()


def _decimal(value: float) -> Decimal:
    """Without the noise of binary arithmetic, by which 0.1 + 0.2 would round up to 0.31."""
    return Decimal(f"{value:.12g}")


def _to_place(value: float, place: int, rounding: str) -> str:
    """Rounded to a multiple of 10 ** place, without an exponent in the everyday range."""
    rounded = _decimal(value).quantize(Decimal(1).scaleb(place), rounding)
    if not rounded:
        return "0"
    return f"{rounded:,f}" if -4 <= rounded.adjusted() < 9 else f"{rounded:e}"


def _reliability(value: float, place: int, rounding: str) -> str:
    if value > _SURE:
        return f"> {_SURE:.9f}"
    if value < _HOPELESS:
        return f"< {_HOPELESS:g}"
    return _to_place(value, max(min(place, _place(value), _place(float(1 - _decimal(value)))), -10), rounding)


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


def filled(caption: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> DataTable:
    """A table without the columns that are empty throughout."""
    kept = [at for at in range(len(header)) if any(row[at] not in ("", MISSING) for row in rows)]
    return DataTable(caption, [header[at] for at in kept], [[row[at] for at in kept] for row in rows])


def axis(quantity: str, unit: str | None) -> str:
    """An axis title with its unit."""
    return f"{quantity} ({unit or 'as in the data'})"


def curve_series(name: str, rows: Sequence[CurvePoint], colour: int | None = None) -> Series:
    """A `{time, value, lower, upper}` curve as a line with its band."""
    time, value, lower, upper = ([row[key] for row in rows] for key in ("time", "value", "lower", "upper"))
    return Series(name, time, value, lower=lower, upper=upper, colour=colour)


def curve_table(
    caption: str, rows: Sequence[CurvePoint], time_unit: str | None, confidence: float
) -> DataTable:
    """A `{time, value, lower, upper}` curve as a table."""
    return DataTable(
        caption,
        [axis("Time", time_unit), "Reliability", f"{100 * confidence:g} % interval"],
        [
            [number(row["time"], 7), shown.value, shown.span or MISSING]
            for row in rows
            for shown in [reliability_estimate(row["value"], row["lower"], row["upper"])]
        ],
    )
