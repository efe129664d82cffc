"""What a header says of the scale of a probability, a rate or a temperature."""

import math
import re
from dataclasses import dataclass

from wearline.core.multiples import multiples_in, spelt_out
from wearline.core.time_units import TimeUnit

# A number before the sign, as in `90 % limit`, is a confidence and no scale.
_PERCENT = r"(?<!\d)(?<!\d )(%|\bpct\b|\bper ?cent(age)?\b)"
_FRACTIONS = {_PERCENT: 1e-2, "‰|per ?mille": 1e-3, r"\bppm\b": 1e-6}
_NAMED_RATES = {r"(?<!best )\bfits?\b|\bfpbh\b": 1e-9, r"\bfpmh\b|\bpmh\b": 1e-6}  # per hour
_PERIODS = {r"annual|annum|yearly|\bafr\b|\bp\.a\b|/ ?a\b": "years", "daily": "days", "hourly": "hours"}
_TEMPERATURES = {
    "celsius": "celsius centigrade c degc tempc",
    "kelvin": "kelvin k degk tempk",
    "fahrenheit": "fahrenheit f degf tempf",
}


@dataclass(frozen=True)
class Scale:
    """A cell times `factor` is a plain fraction, or a number of failures `per` unit of time."""

    factor: float = 1.0
    per: TimeUnit | None = None
    is_percent: bool = False  # whether a per cent sign is part of the factor


def scale_of(heading: str) -> Scale | None:
    """The scale that a heading states, which may be the plain one; None if it cannot be understood."""
    text = spelt_out(heading)
    factor = 1.0
    per = None
    for pattern, size in (_FRACTIONS | _NAMED_RATES).items():
        if re.search(pattern, text):
            text = re.sub(pattern, " ", text)
            factor = factor * size
            per = TimeUnit.named("hours") if pattern in _NAMED_RATES else per
    multiples, rest = multiples_in(text)
    if re.search(r"000|10 ?\^|\de-?\d", rest):
        return None
    if per is None:  # `FIT (per 10⁹ h)` says one thing twice
        # Both `×10⁻⁶` and `×10⁶` head a column of millionths.
        factor *= math.prod(min(each, 1 / each) for each in multiples)
    return Scale(factor, per or _period(rest), bool(re.search(_PERCENT, spelt_out(heading))))


def _period(text: str) -> TimeUnit | None:
    for pattern, name in _PERIODS.items():
        if re.search(pattern, text):
            return TimeUnit.named(name)
    divisor = re.search(r"(?:\bper\b|/)([^)\]]+)|(\w+) ?\^? ?-1\b", text)
    units = [TimeUnit.named(word) for word in re.findall(r"[^\W\d]+", divisor[0] if divisor else text)]
    listed = [unit for unit in units if unit.is_listed]
    if listed:
        return listed[-1]  # as in `per flight hour`
    return units[-1] if divisor and re.search(r"per +\w", divisor[0]) else None


def temperature_scale(heading: str) -> str | None:
    """`celsius`, `kelvin` or `fahrenheit`, if the heading names just one of them."""
    words = set(re.findall("[a-z]+", spelt_out(heading)))
    named = [scale for scale, signs in _TEMPERATURES.items() if words & set(signs.split())]
    return named[0] if len(named) == 1 else None
