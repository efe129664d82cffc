"""Numbers that carry their unit, such as `1.85 mm/s` or `412 h`."""

import re
from collections import Counter

import numpy as np
import pyarrow as pa

from wearline.core.arrays import Ints
from wearline.core.units import is_unit
from wearline.tables import arrow
from wearline.tables.cells import Column
from wearline.tables.numbers import ANY_NUMBER, NO_READING

# A letter directly after a whole number, as in 101A, is likelier to be part of a name.
_WITH_UNIT = re.compile(
    rf"(?!\d+[^\W\dhsd]$)({ANY_NUMBER})(\s?)(?![eE][-+]?\d)((?:deg |[°℃℉]|[^\W\d_])[\w°/^·.]*(?i: rms)?)"
)
_IS_LOST = re.compile(NO_READING).fullmatch


def usual_unit(column: Column) -> str | None:
    """The commonest unit, if most cells carry one. A word that is not known counts if no other occurs."""
    sample = column.sample() if column.is_text else []
    found = [match for text in sample if (match := _WITH_UNIT.fullmatch(text))]
    if not found or 2 * len(found) <= sum(not _IS_LOST(text) for text in sample):
        return None
    units = Counter(match[3] for match in found)
    if len(units) > 1 and all(len(unit) == 1 and unit.isupper() for unit in units):
        return None  # pumps 101 A and 101 C
    is_one_word = len(units) == 1 and all(match[2] for match in found)
    known = sum(count for unit, count in units.items() if is_unit(unit))
    return units.most_common(1)[0][0] if is_one_word or 2 * known > len(found) else None


def split_units(column: Column) -> tuple[Column, Ints, list[str]]:
    """The cells without their units, and each row's index into those units, of which "" is none."""
    codes, texts = column.coded
    matches = [(text, _WITH_UNIT.fullmatch(text)) for text in texts.to_pylist()]
    units, places = np.unique([match[3] if match else "" for _, match in matches], return_inverse=True)
    bare = pa.chunked_array([arrow.strings([match[1] if match else text for text, match in matches])])
    return Column(bare.take(arrow.column_of(codes)), stored=column.stored), places[codes], units.tolist()
