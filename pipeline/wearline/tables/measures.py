"""The units in which readings are stated, so that files and columns which state different ones agree."""

import re
import unicodedata

from wearline.core.arrays import Floats
from wearline.tables.table import Table

# By quantity: each unit's spellings and its size.
_SIZES: dict[str, dict[str, float]] = {
    "temperature": {"k kelvin": 1, "c degc celsius": 1, "f degf fahrenheit": 5 / 9},
    "pressure": {"pa": 1, "hpa mbar": 100, "kpa": 1e3, "bar": 1e5, "mpa n/mm2 n/mm^2": 1e6, "gpa": 1e9}
    | {"psi": 6894.757293168, "ksi": 6894757.293168},
    "length": {"um μm micron": 1e-6, "mm": 1e-3, "cm": 1e-2, "m": 1, "mil mils": 2.54e-5, "in inch": 0.0254},
    "speed": {"um/s μm/s": 1e-6, "mm/s": 1e-3, "m/s": 1, "in/s ips": 0.0254},
    "acceleration": {"m/s2 m/s^2": 1, "g": 9.80665},
    "frequency": {"rpm 1/min": 1, "hz": 60},
    "voltage": {"mv": 1e-3, "v": 1, "kv": 1e3},
    "current": {"ma": 1e-3, "a": 1},
    "charge": {"mah": 1e-3, "ah": 1},
    "power": {"w": 1, "kw": 1e3},
    "force": {"n": 1, "kn": 1e3, "lbf": 4.4482216152605},
    "flow": {"l/s": 60, "l/min lpm": 1, "m3/h m^3/h": 1000 / 60, "gpm": 3.785411784},
}
_ZEROS = {"c degc celsius": 273.15, "f degf fahrenheit": 459.67 * 5 / 9}  # in kelvin
_UNITS = {
    spelling: (quantity, size, _ZEROS.get(spellings, 0.0))
    for quantity, units in _SIZES.items()
    for spellings, size in units.items()
    for spelling in spellings.split()
}
_BRACKETED = re.compile(r"[(\[]([^()\[\]]+)[)\]]\s*$")


def measure_of(table: Table, column: str) -> str | None:
    """The unit that the column's heading states in brackets, or in a row of units."""
    found = _BRACKETED.search(table.heading(column))
    return found[1].strip() if found else None


def is_measure(text: str | None) -> bool:
    """Whether it is a unit that can be converted."""
    return _plain(text or "") in _UNITS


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
    if not (stated and wanted) or _plain(stated) == _plain(wanted):
        return values
    source, target = (_UNITS.get(_plain(unit)) for unit in (stated, wanted))
    if not (source and target and source[0] == target[0]):
        cause = f"the figures are in {stated}, which does not convert to the {wanted} of {whose}"
        raise table.error(None, column, cause, "Export them in one unit, or correct the heading")
    if source == target:
        return values
    table[column].warn("unit_converted", f"{stated} was converted to {wanted}")
    return (values * source[1] + (0 if spread else source[2] - target[2])) / target[1]


def _plain(unit: str) -> str:
    return re.sub(r"[\s°]|rms$", "", unicodedata.normalize("NFKC", unit.replace("º", "°")).casefold())
