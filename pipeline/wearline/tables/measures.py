"""The units in which readings are stated, so that files and columns which state different ones agree."""

from wearline.core.arrays import Floats
from wearline.core.names import split_bracket
from wearline.core.units import measure_named, plain_unit
from wearline.tables.table import Table


def measure_of(table: Table, column: str) -> str | None:
    """The unit that the column's heading states in brackets, or in a row of units."""
    return split_bracket(table.heading(column))[1] or None


def is_measure(text: str | None) -> bool:
    """Whether it is a unit that can be converted."""
    return measure_named(text or "") is not None


def physical_unit(table: Table, column: str) -> str | None:
    """The unit of a temperature, a length, a speed or their like, if the heading states one."""
    if "°" in table.heading(column).replace("N°", "").replace("n°", ""):
        return "°"
    unit = measure_of(table, column)
    # Alone, (m) may be months, (a) years, (k) thousands and (n) a number.
    return unit if is_measure(unit) and str(unit).lower() not in ("m", "a", "k", "n") else None


def in_measure(
    values: Floats, table: Table, column: str, wanted: str | None, whose: str, spread: bool = False
) -> Floats:
    """The column's values in the `wanted` unit, if both it and the column state one.

    `whose` says where that unit is from. A `spread`, such as a standard deviation, has no zero point.
    """
    stated = wanted and measure_of(table, column)
    if not (stated and wanted) or plain_unit(stated) == plain_unit(wanted):
        return values
    source = measure_named(stated)
    target = measure_named(wanted)
    if not (source and target and source.quantity == target.quantity):
        cause = f"the figures are in {stated}, which does not convert to the {wanted} of {whose}"
        raise table.error(None, column, cause, "Export them in one unit, or correct the heading")
    if source == target:
        return values
    table[column].warn("unit_converted", f"{stated} was converted to {wanted}")
    return (values * source.size + (0 if spread else source.zero - target.zero)) / target.size
