"""Find a column's cells among the values that params list, whatever their case, padding or trailing zeros."""

import re
from collections.abc import Sequence
from decimal import Decimal
from difflib import SequenceMatcher

import numpy as np

from wearline.core.arrays import Flags
from wearline.core.names import clean_text
from wearline.core.vocabulary import status_of
from wearline.tables.cells import Column

_NUMBER = re.compile(r"[-+]?[0-9]+(\.[0-9]*|,(?![0-9]{3}$)[0-9]+)?")  # 1,000 may be a thousand
_ALIKE = 0.75  # of two words' letters, which allows for one slip in a short word
_MOST_COMPARED = 1000  # of a column's distinct values


def holds(column: Column, values: Sequence[str]) -> Flags:
    """Which cells are one of the values."""
    wanted = set(map(_plain, values))
    codes, texts = column.coded
    return np.array([_plain(text) in wanted for text in texts.to_pylist()])[codes]


def near_miss(column: Column, values: Sequence[str]) -> tuple[str, str] | None:
    """A value that no cell holds, and a cell that is not listed but may be what was meant."""
    present = {_plain(text): text for text in column.coded[1].to_pylist()}
    wanted = {_plain(value): value for value in values}
    others = [other for other in present if other and other not in wanted][:_MOST_COMPARED]
    for absent in (value for value in wanted if value and value not in present):
        for other in others:
            if _are_alike(absent, other):
                return wanted[absent], present[other]
    return None


def _plain(text: str) -> str:
    text = " ".join(clean_text(text).casefold().split())
    return f"{Decimal(text.replace(',', '.')).normalize():f}" if _NUMBER.fullmatch(text) else text


def _are_alike(one: str, other: str) -> bool:
    """A slip or another form of a word, but neither its negation nor another number."""
    meanings = {status_of("true" if word == "1" else word) for word in (one, other)}
    if meanings <= {"failed", "true"}:
        return True
    if one[0] != other[0] or re.findall(r"\d+", one) != re.findall(r"\d+", other):
        return False
    is_start = one.startswith(other) or other.startswith(one)
    return is_start or SequenceMatcher(None, one, other).ratio() >= _ALIKE
