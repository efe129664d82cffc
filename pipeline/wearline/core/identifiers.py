"""The headers under which people list their units: `Pump ID`, `Equipment`, `Machine no.`, `S/N`."""

import re
from enum import IntEnum

from wearline.core.names import plain_name

_THINGS = (
    "unit|asset|equipment|equip|eqpt|machine|device|engine|motor|pump|turbine|compressor|generator|gearbox|"
    "fan|blower|valve|bearing|seal|transformer|inverter|drive|disk|battery|cell|module|tool|robot|rig|"
    "vehicle|truck|locomotive|aircraft|tail|vessel|wheel|liner|specimen|sample|coupon|component|dut"
)
_SERIAL = "serial|sn|esn|vin"
_MARK = f"{_SERIAL}|id|ident|identifier|number|num|no|nr|name|tag|code|ref"
# `Batch no.` and `Inspector ID` number something else.
_OTHERS = re.compile(
    r"\b(batch|lot|model|type|class|make|site|plant|line|location|station|customer|supplier|vendor|"
    r"manufacturer|inspector|operator|technician|user|inspection|visit|reading|measurement|row|"
    r"record|entry|event|failure|fault|error|mode|cause|status|order|wo|job|report|sensor|gauge|channel|"
    r"point|cycle|week|shift|phase|stage|group|file)\b"
)


class Likeness(IntEnum):
    """How surely a header names the units."""

    NONE = 0
    MARK = 1  # it identifies something, as `Widget ID` and `Tag` do
    THING = 2  # such as `Equipment`, which may also hold a make, or `Fan`, which may be a sensor
    IDENTIFIER = 3  # such as `Pump ID` or `Serial no.`


def likeness(header: str) -> Likeness:
    """Judge a header. One with a unit of measure, as the inner diameter `Seal ID (mm)`, names no unit."""
    text = _spaced(header)
    joined = text.replace(" ", "")
    if header.rstrip().endswith((")", "]")):
        return Likeness.NONE
    if re.fullmatch(rf"({_THINGS}){{1,2}}({_MARK}){{1,3}}|(part)?({_SERIAL})({_MARK})?", joined):
        return Likeness.IDENTIFIER
    if re.fullmatch(rf"(test)?({_THINGS}){{1,2}}", joined):
        return Likeness.THING
    marked = re.fullmatch(rf"(\w+ ){{0,2}}({_MARK})", text) and not names_other(header)
    return Likeness.MARK if marked else Likeness.NONE


def names_other(header: str) -> bool:
    """Whether the header speaks of something that groups or describes units, such as a batch or a model."""
    return bool(_OTHERS.search(_spaced(header)))


def _spaced(header: str) -> str:
    split = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header)
    return plain_name(re.sub("[#№]", " no", split)).replace("_", " ")
