"""Tell names from values, rows of units from rows of names, and join a header of two rows."""

import re
from itertools import zip_longest

from wearline.core.names import SHEET_ERROR, UNITS, is_missing
from wearline.core.units import Scale, scale_of
from wearline.tables.dates import is_date
from wearline.tables.durations import is_duration
from wearline.tables.numbers import is_number

_NOT_A_NAME = re.compile(rf"(?i:[-+]?inf(inity)?)|{SHEET_ERROR}|[<>≤≥]=? ?[\d.,]+|[\d.,]+ ?[%+]")
_SYMBOL = (
    rf"{UNITS}|min|[kcfalj]|khours?|°.?|℃|deg(rees?)?[ .]?[cfk]?"
    r"|celsius|kelvin|[μumk]?(m|v|a|w|g|n|pa|ω|ohm|hz|l|wh|s)|mils?|ips|db\w?|gpm|lpm|psi[ag]"
    r"|m?bar[ag]?|volts?|amps?|ft|lbf?|hp|ppm|rms|pk|p|peak|rev|count|rh|%|‰|fit|fpmh|per ?cent"
)
# A logger's row of how each column was sampled counts too.
_UNIT = re.compile(
    rf"[(\[].*[)\]]|[-–]|(({_SYMBOL})[-^]?\d?([ /·*.-]+|$))+|ts|rn|smp|avg|max|tot|std"
    r"|[dmy]{2,4}([-/.][dmy]{2,4}){2}.*|[hms]{1,2}(:[hms]{2})+|[01]/[01]|y/n"
)
_QUANTITY = re.compile(r"(?i)(?<![a-z])(time|age|life|duration|rate|lambda|prob|lower|upper|temp)")
_NO_UNIT = re.compile(r"[-–]|[(\[].*|id|name|text|string|no\.?|#|smp|[a-z]/[a-z]")  # under a column of text


def is_value(text: str) -> bool:
    return is_number(text) or is_date(text) or is_duration(text)


def is_name(text: str) -> bool:
    return not (is_missing(text) or is_value(text) or _NOT_A_NAME.fullmatch(text))


def is_comment(cells: list[str]) -> bool:
    """`# a remark` or a code fence, but not a unit called #1."""
    return bool(cells) and re.match(r"#(\s|#|$)|```", cells[0]) is not None


def is_units(cells: list[str], numeric: set[int], header: list[str], certain: bool = False) -> bool:
    """Whether a row states the units of the names in `header`.

    With `certain`, a row such as `hours,cycles` does not count, as it could be the names below a title.
    """
    filled = {index: cell for index, cell in enumerate(cells) if cell.casefold() not in ("", "n/a")}
    under = {index: cell for index, cell in filled.items() if index in numeric}  # N/A is no newton per ampere
    texts = [cell.casefold() for index, cell in enumerate(cells) if cell and index not in numeric]
    known = [index for index, cell in under.items() if _UNIT.fullmatch(cell.casefold()) or _is_scale(cell)]
    if any(map(is_value, under.values())):
        return False
    if any(
        _QUANTITY.search(name)
        for index, name in enumerate(header)
        if index in known and cells[index] not in "-–"
    ):
        return not any(_QUANTITY.search(cell) for cell in under.values())
    are_words = all(len(cell) > 3 and cell.isalpha() for cell in cells if cell)
    has_names = not all(map(_NO_UNIT.fullmatch, texts)) or (certain and any(map(str.isalpha, texts)))
    if (certain and (are_words or len(cells) == 1)) or (has_names and len(known) < 2 + certain):
        return False
    return 2 * len(known) > len(under)


def _is_scale(text: str) -> bool:
    """Such as `1/h` or `per 10^6 h`."""
    starts_so = re.match(
        r"1 ?/|/|per |[x×] ?1|10 ?[\^⁻⁰-⁹³]|1?e-?\d+ ?/|%|fail\w* ?(/|per)", text, re.IGNORECASE
    )
    return bool(starts_so) and scale_of(text) != Scale()


def joined(upper: list[str], lower: list[str]) -> list[str] | None:
    """The names of a header whose upper row groups the lower one's, if they come out distinct."""
    if not all(is_name(cell) for cell in upper if cell) or is_comment(upper) or sum(map(bool, upper)) < 2:
        return None
    own = [cell for cell in lower if cell]
    pairs = list(zip_longest(upper, lower, fillvalue=""))
    if len(set(own)) == len(own):
        names = [name or group for group, name in pairs]
    else:
        names = [
            f"{group} {name}".strip() if name and name != above else above
            for group, (above, name) in zip(_spread(upper, len(pairs)), pairs, strict=True)
        ]
    filled = [name for name in names if name]
    return names if own and len(own) <= len(set(filled)) == len(filled) and filled != own else None


def group_units(upper: list[str], width: int) -> list[str]:
    """For each column, the bracketed unit of a group such as `Age (days)` above its name."""
    groups = _spread(["", *upper[1:]], width)  # what stands in the first column is a title
    return [found[1] if (found := re.search(r"[(\[](.+)[)\]]$", group)) else "" for group in groups]


def _spread(groups: list[str], width: int) -> list[str]:
    """A cell merged across columns is stored in the first of them."""
    spread = [""]
    for group in (groups + [""] * width)[:width]:
        spread.append(group or spread[-1])
    return spread[1:]
