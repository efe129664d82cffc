"""Names of units, modes and the like. They stay text."""

import re
import unicodedata

import numpy as np

from wearline.core.arrays import Ints
from wearline.core.names import MISSING_WORDS, clean_text, is_missing, natural_order
from wearline.tables import arrow
from wearline.tables.cells import Column, reject
from wearline.tables.numbers import is_number

_COULD_BE_NAMES = {word.casefold() for word in MISSING_WORDS}
_CUT_SHORT = re.compile(r"[0-9][.,][0-9]+[eE]\+[1-9][0-9]")
_WHOLE_WITH_POINT = re.compile(r"(0|[1-9][0-9]{0,14})\.0+|[0-9]\.[0-9]+e\+0[0-9]")


def parse_labels(column: Column, optional: bool) -> tuple[Ints, list[str]]:
    """Each row's code and the names in natural order, with "" for a missing cell.

    Where a name is required, NA and None are names. Where it is optional, they say that there is none.
    """
    if column.is_number and column.reread is None:
        codes, values = arrow.distinct(column.values)
        names = [number_text(value) for value in values]
        inexact = [isinstance(value, float) and abs(value) > 2**53 for value in values]
        cause = "this id is stored as a floating-point number, which has lost its last digits"
        reject(np.array(inexact)[codes], cause, "Store the ids as text or as whole numbers")
    else:
        codes, texts = column.coded
        names = [clean_text(text) for text in texts.to_pylist()]
        names = [
            "" if is_missing(n) and (optional or n.casefold() not in _COULD_BE_NAMES) else n for n in names
        ]
        if all(_WHOLE_WITH_POINT.fullmatch(name) for name in names if name):  # ids that passed through floats
            shorter = [name and number_text(float(name)) for name in names]
            names = shorter if len(set(shorter)) == len(set(names)) else names
    ordered = sorted(set(names), key=natural_order)
    rank = {name: code for code, name in enumerate(ordered)}
    return np.array([rank[name] for name in names], np.int64)[codes], ordered


def doubts(names: list[str]) -> list[tuple[str, str]]:
    """The code and text of a notice on whatever was taken as written, and may be a slip."""
    found = []
    words = [name for name in names if name.casefold() in _COULD_BE_NAMES]
    if words and all(name in words or is_number(name) for name in names):
        found.append(("blank_as_name", f"{words[0]!r} was read as a name, not as a missing value"))
    if cut := next(filter(_CUT_SHORT.fullmatch, names), None):
        found.append(
            ("rounded_ids", f"{cut!r} may be several long ids that a spreadsheet has rounded to one")
        )
    seen: dict[str, str] = {}
    for name in names:
        if (
            other := seen.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip("."), name)
        ) != name:
            return [*found, ("alike_names", f"{other!r} and {name!r} were read as different names")]
    return found


def number_text(value: float | None) -> str:
    """A stored number as a person would write it: 1, not 1.0."""
    return "" if value is None or value != value else repr(value).removesuffix(".0")
