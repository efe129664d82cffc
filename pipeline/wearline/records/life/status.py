"""What each row of a life table says happened: a failure, a survival, or a failure found later."""

import re
import unicodedata
from enum import IntEnum

import numpy as np

from wearline.core import vocabulary
from wearline.core.arrays import Flags, Ints
from wearline.core.flags import read_flags
from wearline.core.names import plain_name
from wearline.tables import Table
from wearline.tables.named import NamedColumns
from wearline.tables.quantities import unfilled


class Status(IntEnum):
    RUNNING = 0
    FAILED = 1
    EXACT = 2  # said to have failed at the very age given
    LEFT = 3  # had failed by then
    INTERVAL = 4


_CENSORING = {Status[name.upper()]: pattern for name, pattern in vocabulary.CENSORING.items()}
_EVENT = re.compile(vocabulary.PUT_RIGHT)
_END = re.compile(vocabulary.END_OF_OBSERVATION)
_NO_MODE = re.compile(f"|{vocabulary.SURVIVAL}|{vocabulary.END_OF_TEST}|.*({vocabulary.SURVIVAL_STEMS}).*")
_USUALLY_NO_MODE = re.compile(f"0|{vocabulary.USUALLY_SURVIVAL}")
_PERHAPS_NO_MODE = re.compile(
    f"{_USUALLY_NO_MODE.pattern}|{vocabulary.TAKEN_OUT}|.*({vocabulary.DOUBTFUL_STEMS}).*"
)


def flag_column(columns: NamedColumns) -> str | None:
    """The column of modes serves as well, if `read.failed_values` lists those that are failures."""
    mode = columns.found.get("mode")
    is_flag = mode and columns.table[mode].options.failed_values and "failures" not in columns.found
    return columns.found.get("failed") or (mode if is_flag else None)


def read_status(table: Table, column: str) -> Ints:
    """Flags, dates of failure, censoring codes such as Left and Right, or a log of replacements and ends."""
    if table[column].options.failed_values:
        return table.failures(column).astype(np.int64)
    if table.is_dates(column):
        return (~unfilled(table, column)).astype(np.int64)
    codes, texts = table.labels(column, allow_missing=True)
    names = [plain_name(text) for text in texts]
    known = [next((key for key, words in _CENSORING.items() if re.fullmatch(words, n)), None) for n in names]
    if any(known):  # alone, R could as well be a removal or a repair
        known = [Status.RUNNING if name == "r" else each for name, each in zip(names, known, strict=True)]
    if any(map(_END.fullmatch, names)):
        events = [text for text, name in zip(texts, names, strict=True) if _EVENT.fullmatch(name)]
        known = [
            Status.RUNNING if _END.fullmatch(n) else Status.FAILED if _EVENT.fullmatch(n) else each
            for n, each in zip(names, known, strict=True)
        ]
        if events:
            table[column].warn("failure_word_assumed", f"{events[0]!r} was read as a failure")
    if all(each is None for each in known):
        return table.failures(column).astype(np.int64)
    field = table[column]
    words = [
        text if each is None else "failed" if each else "running"
        for text, each in zip(texts, known, strict=True)
    ]
    failed, missing = read_flags(codes, words, column, field.options.true_means, field.refuse)
    field.refuse_gaps(missing, "failure flag", False)
    coded = np.array([-1 if each is None else each for each in known])[codes]
    return np.where(coded < 0, failed, coded)


def read_names(table: Table, column: str, allow_missing: bool = False) -> tuple[Ints, list[str]]:
    """Each row's code and the names of groups or modes, which case or a final full stop do not tell apart."""
    codes, texts = table[column].labels(allow_missing)
    keys = [unicodedata.normalize("NFKC", text).casefold().rstrip(".") for text in texts]
    first = {key: place for place, key in reversed(list(enumerate(keys)))}
    kept, merged = np.unique([first[key] for key in keys], return_inverse=True)
    for text, key in zip(texts, keys, strict=True):
        if text != texts[first[key]]:
            table[column].warn("names_merged", f"{text!r} was taken to be {texts[first[key]]!r}")
    return merged[codes], [texts[place] for place in kept]


def read_modes(table: Table, column: str, survived: Flags | None = None) -> tuple[Ints, list[str], Flags]:
    """Each row's code, the modes' names, and the rows that name none.

    A name that could mark survivors is a mode if none of the rows that `survived` bears it.
    """
    codes, names = read_names(table, column, allow_missing=True)
    letters = [name for name in names if len(name) == 1 and name.isalpha()]  # C beside A and B is a mode
    is_code = np.array([[name] == letters and name.upper() in "SC" for name in names])
    perhaps = (_named(_PERHAPS_NO_MODE, names) | is_code)[codes]
    if survived is not None:
        perhaps &= np.isin(codes, codes[survived])
    none = _named(_NO_MODE, names)[codes] | perhaps
    table[column].refuse_gaps(none, "mode", True)
    return codes, names, none


def survivors_by_mode(table: Table, column: str) -> Flags:
    """The rows that name no mode, in a table with no flag to settle a doubtful name."""
    codes, names, none = read_modes(table, column)
    marks = np.unique(codes[none])
    clear = _named(_NO_MODE, names) | (_named(_USUALLY_NO_MODE, names) & (len(marks) == 1))
    remedy = "Add a `failed` column that says which, or leave a survivor's mode empty and rename this one"
    table.refuse(none & ~clear[codes], column, "this could name a mode or mark a survivor", remedy)
    for mark in marks:
        if names[mark]:
            table[column].warn("survivors_assumed", f"{names[mark]!r} was read as a survivor")
    return none


def _named(words: re.Pattern[str], names: list[str]) -> Flags:
    return np.array([bool(words.fullmatch(plain_name(name))) for name in names])
