"""Column names, labels and blanks, as people write them."""

import re
import unicodedata
from collections.abc import Sequence

from wearline.core.vocabulary import TIME_WORDS

MISSING_WORDS = ("NA", "NaN", "NaT", "null", "None", "nil", "missing")
MISSING_MARKS = ("", "-", "--", "---", "–", "—", "?", ".", "*", "n/a", "n.a.", "#N/A", "#NA", "<NA>", "\\N")
SHEET_ERROR = r"#[A-Z][A-Z/0_ ]*[!?]|#(?:N/A|NV|GETTING_DATA)|Err:5\d\d"  # such as #REF!
MISSING = {spelling.casefold() for spelling in MISSING_WORDS + MISSING_MARKS}
# time_min may be a lower bound, and t_y a temperature.
_SPANS = "|".join(["mins", *(f"{word}s?" for word in TIME_WORDS if word not in ("min", "y"))])
MEASURES = "mm|um|μm|cm|m|g|mg|kg|kn|nm|pa|kpa|mpa|bar|psi|v|mv|ma|ah|w|kw|kwh|hz|rpm|pct|percent|degc|ohm"
UNITS = f"{_SPANS}|{MEASURES}|in|n"
# time_hours is a time, but n_cycles is no count and running_hours is no flag.
_SUFFIXED = re.compile(
    rf"(t|\w*(?:time|age|life|duration|rul|lower|upper))(?:_in)?_(?:{_SPANS})|(\w{{3,}}?)(?:_in)?_(?:{MEASURES})"
    r"|(\w*(?:rate|lambda|prob|probability|upper|limit))(?:_in)?_(?:per_\w+|fits?|fpmh|ppm)"
)
_INVISIBLE = re.compile(r"[\x00-\x08\x0e-\x1f\x7f\u200b\ufeff]")
_BRACKETED_END = re.compile(r"(?<=\S)\s*(\([^()]*\)|\[[^\[\]]*\])$")


def clean_text(text: str) -> str:
    """Without padding and invisible characters, and with one spelling of each accent and space."""
    if text.isascii() and text.isprintable():
        return text.strip()
    return " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).split())


def is_missing(text: str) -> bool:
    """Whether a cell's text stands for no value."""
    return text.casefold() in MISSING


def plain_name(text: str) -> str:
    """Lower-case words joined by underscores, without a bracketed unit.

    Examples
    --------
    >>> from wearline.tables import plain_name
    >>> plain_name("Run-Time (h)")
    'run_time'
    """
    return _words(_BRACKETED_END.sub("", unicodedata.normalize("NFKC", text).strip()))


def split_bracket(heading: str) -> tuple[str, str]:
    """`Time` and `h` of `Time (h)`; the second is empty if the heading does not end in brackets."""
    found = _BRACKETED_END.search(heading)
    return (heading[: found.start()], found[1][1:-1].strip()) if found else (heading, "")


def words(name: str) -> list[str]:
    """A name's words and numbers, in lower case."""
    return re.findall(r"[^\W_]+", name.casefold())


def matching(wanted: str, columns: Sequence[str]) -> list[str]:
    """The columns that are closest to being called `wanted`, if any is close."""
    if wanted in columns:
        return [wanted]
    target = _words(wanted).replace("_", "")
    for spelling in (_words, plain_name, _without_unit):
        found = [name for name in columns if target and spelling(name).replace("_", "") == target]
        if found:
            return found
    return []


def natural_order(name: str) -> tuple[list[str | tuple[int, str]], str]:
    """A sort key that puts unit 2 before unit 10."""
    parts = re.split(r"([0-9]+)", name.casefold())
    return [(len(p.lstrip("0")), p.lstrip("0")) if i % 2 else p for i, p in enumerate(parts)], name


def _words(text: str) -> str:
    return "_".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text).casefold()))


def _without_unit(name: str) -> str:
    match = _SUFFIXED.fullmatch(plain_name(name))
    return match[1] or match[2] or match[3] if match else ""
