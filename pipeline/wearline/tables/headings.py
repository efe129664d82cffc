"""Put a unit that `read.units` or the cells give into the heading, from which every conversion takes it."""

import math
import re

from wearline.core.multiples import multiples_in, spelt_out
from wearline.core.names import split_bracket
from wearline.core.time_units import TimeUnit
from wearline.core.units import Scale, measure_named, scale_of

# Such as mm:ss or h:mm, but not hh:mm:ss.
CLOCK_FORM = re.compile(r"(?i)(?<!:)\b(?:\[?h+\]?|(?P<minutes>m+|mins?)):(?:m+|mins?|s+|secs?)\b(?!:)")


def restated(heading: str, unit: str) -> str:
    """With this unit in place of its own. `Life (10⁶ Umdr.)` in `revolutions` stays in millions."""
    multiples, rest = multiples_in(spelt_out(heading))
    if not multiples or measure_named(unit):
        return f"{split_bracket(heading)[0]} ({unit})"
    if not (multiples_in(spelt_out(f"({unit})"))[0] or re.match(r"(?i)kilo|mega|[km][chr]|f[ip]", unit)):
        unit = f"{math.prod(multiples):.0e} {unit}"
    return f"{split_bracket(rest.strip())[0]} ({unit})"


def contradicts(heading: str, unit: str) -> bool:
    """Whether the heading states a unit that is known, and is another."""
    name, bracket = split_bracket(heading)
    if CLOCK_FORM.search(unit):
        return False
    if bracket.casefold() != "m" and (own := measure_named(bracket)):  # which may stand for months
        return own != measure_named(unit)
    if (measure_named(unit) and not bracket) or name.casefold() == "cycle":  # `Vib H`, or a reading's number
        return False
    if measure_named(unit):
        return TimeUnit.of_header(f"({bracket})") is not None
    own_scale = scale_of(heading) or Scale()
    new_scale = scale_of(restated(heading, unit)) or Scale()
    has_period = TimeUnit.of_header(heading) or own_scale.factor != 1 or re.search(r"per|/|annual", heading)
    if not (has_period and own_scale.per and own_scale.per.is_listed):
        return own_scale.factor != 1 and not math.isclose(own_scale.factor, new_scale.factor)
    if not new_scale.per or new_scale.per.measures != own_scale.per.measures:
        return True
    return not math.isclose(own_scale.factor / own_scale.per.size, new_scale.factor / new_scale.per.size)
