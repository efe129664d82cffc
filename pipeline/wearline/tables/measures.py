"""The units in which readings are stated, so that files and columns which state different ones agree."""

import re

from wearline.core.arrays import Floats
from wearline.core.multiples import spelt_out, without_conditions
from wearline.core.names import split_bracket
from wearline.core.time_units import TimeUnit
from wearline.core.units import convertible, is_physical, measure_named, plain_unit
from wearline.tables.table import Table

# Without brackets, only those count that can be nothing else, unlike `Test bar`, `Time to CM` and `Date in`.
_ENDING = re.compile(
    r"\b((?<!yy[- ])(?<!:)mm( ?/? ?s)?|[uμ]m|microns?|rpm|k?hz|[kmg]pa|psi[ag]?|mbar|kn|kw|[km]v|m?ah"
    r"|deg ?[cfk]|celsius|kelvin|fahrenheit|(?<=temp )[cfk]|(?<=temperature )[cfk]|(?<=^t )[cfk])$"
)


def measure_of(table: Table, column: str) -> str | None:
    """The unit that the column's heading states in brackets, or in a row of units."""
    return split_bracket(table.heading(column))[1] or None


def is_measure(text: str | None) -> bool:
    """Whether it is a unit that can be converted."""
    return measure_named(text or "") is not None


def physical_unit(table: Table, column: str) -> str | None:
    """The unit of a temperature, a length, a speed or their like, if the heading or the cells state one."""
    heading = table.heading(column)
    name, bracket = split_bracket(heading)
    if is_physical(bracket) and (len(bracket) > 1 or _is_symbol(name, bracket)):
        return bracket
    if TimeUnit.of_header(heading) and "/" not in heading:  # `Hours to 1 mm`, `Hours (hot °C)`
        return None
    text = without_conditions(spelt_out(re.sub("[Nn][°º]", "", heading)))
    found = re.search("°[cfk]?", text) or _ENDING.search(text)
    return found[0] if found else None


def _is_symbol(name: str, letter: str) -> bool:
    """Alone, (m) may be months, (a) years, (k) thousands, (N) a number, and (F) short for `Failed`."""
    if letter == "N":
        return re.search(r"(?i)load|force|thrust|^f$", name) is not None
    is_initial = letter in "CF" and name.upper().startswith(letter)
    return letter in "ACFKVWg" and not is_initial and TimeUnit.of_header(name) is None


def in_measure(
    values: Floats, table: Table, column: str, wanted: str | None, whose: str, spread: bool = False
) -> Floats:
    """The column's values in the `wanted` unit, if both it and the column state one.

    `whose` says where that unit is from. A `spread`, such as a standard deviation, has no zero point.
    """
    stated = wanted and measure_of(table, column)
    if not (stated and wanted) or plain_unit(stated) == plain_unit(wanted):
        return values
    source = convertible(stated)
    target = convertible(wanted)
    if not (source and target and source.quantity == target.quantity):
        cause = f"the figures are in {stated}, which does not convert to the {wanted} of {whose}"
        raise table.error(None, column, cause, "Export them in one unit, or state theirs in `read.units`")
    if source != target:
        table[column].warn("unit_converted", f"{stated} was converted to {wanted}")
    return source.converted(values, target, spread)
