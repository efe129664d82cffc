"""The units of readings, and what a header says of the scale of a probability, a rate or a temperature."""

import math
import re
import unicodedata
from dataclasses import dataclass
from typing import Self

from wearline.core.arrays import Floats
from wearline.core.multiples import multiples_in, spelt_out
from wearline.core.names import split_bracket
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
# By quantity: each unit's spellings and its size.
_SIZES: dict[str, dict[str, float]] = {
    "temperature": {"k kelvin": 1, "c degc celsius": 1, "f degf fahrenheit": 5 / 9},
    "pressure": {"pa": 1, "hpa mbar": 100, "kpa": 1e3, "bar": 1e5, "mpa n/mm2 n/mm^2": 1e6, "gpa": 1e9}
    | {"psi": 6894.757293168, "ksi": 6894757.293168},
    "length": {"um μm micron": 1e-6, "mm": 1e-3, "cm": 1e-2, "m": 1, "mil mils": 2.54e-5, "in inch": 0.0254},
    "speed": {"um/s μm/s": 1e-6, "mm/s": 1e-3, "m/s": 1, "km/h": 1 / 3.6, "in/s ips": 0.0254},
    "acceleration": {"m/s2 m/s^2": 1, "g": 9.80665},
    "frequency": {"rpm 1/min rev/min r/min u/min min-1": 1, "hz": 60, "khz": 6e4},
    "voltage": {"mv": 1e-3, "v": 1, "kv": 1e3},
    "current": {"ma": 1e-3, "a": 1},
    "charge": {"mah": 1e-3, "ah": 1},
    "power": {"w": 1, "kw": 1e3},
    "force": {"n": 1, "kn": 1e3, "lbf": 4.4482216152605},
    "flow": {"l/s": 60, "l/min lpm": 1, "m3/h m^3/h": 1000 / 60, "gpm": 3.785411784},
}
_ZEROS = {"c degc celsius": 273.15, "f degf fahrenheit": 459.67 * 5 / 9}  # in kelvin
# These are not converted. Some are spelt alike but for their case, as mW and MW are.
_OTHER_MEASURES = re.compile(
    r"n[·.]?m|m?g|kg|lbs?|[kmμ]?(ω|ohms?)|[mg]w|[km]?wh|db(\(?[a-z]\)?)?|m?bar[ag]|psi[ag]|cst|m?l|hrc|hv|mph|%rh"
    r"|([mμk]?[gl]|[mμ]?m[23]?)/\w+"
)


@dataclass(frozen=True)
class Measure:
    """A unit of a reading. In its quantity's own unit, a value is `zero + size * value`."""

    quantity: str
    size: float
    zero: float = 0.0

    def converted(self, values: Floats, target: Self, spread: bool = False) -> Floats:
        """A `spread`, such as a standard deviation, has no zero point."""
        if self == target:
            return values
        return (values * self.size + (0 if spread else self.zero - target.zero)) / target.size


_MEASURES = {
    spelling: Measure(quantity, size, _ZEROS.get(spellings, 0.0))
    for quantity, units in _SIZES.items()
    for spellings, size in units.items()
    for spelling in spellings.split()
}


def measure_named(unit: str) -> Measure | None:
    """None unless the unit is one that can be converted."""
    return _MEASURES.get(plain_unit(unit))


def measure_in(heading: str) -> Measure | None:
    """The heading's unit of a reading or of time."""
    bracket = split_bracket(heading)[1]
    if is_physical(bracket) and (len(bracket) > 1 or TimeUnit.of_header(heading) is None):
        return measure_named(bracket)
    time = TimeUnit.of_header(heading)
    return Measure(time.measures, time.size) if time else None


def convertible(unit: str) -> Measure | None:
    """A unit of a reading or of time, such as `mm` or `1000 h`."""
    return measure_in(f"value ({unit})")


def is_physical(unit: str) -> bool:
    """Whether it is the unit of a temperature, a length, a speed or their like."""
    return bool(measure_named(unit) or _OTHER_MEASURES.fullmatch(plain_unit(unit)))


def is_unit(text: str) -> bool:
    return is_physical(text) or TimeUnit.named(text).is_listed


def plain_unit(unit: str) -> str:
    return re.sub(
        r"[\s°]|rms$", "", unicodedata.normalize("NFKC", unit.replace("º", "°")).casefold().replace("−", "-")
    )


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
