"""Units in which ages are counted, and how they convert."""

import math
import re
from dataclasses import dataclass
from typing import Self

from wearline.core.errors import InputError
from wearline.core.multiples import multiples_in, spelt_out
from wearline.core.vocabulary import NOT_ALWAYS_TIME, TIME_UNITS

_AFTER_TIME = re.compile(r"\b(?:t|time|runtime|age|life|duration|elapsed)(?: in)?([ /]+[a-z]+)$")
_PREFIX = re.compile(r"[(\[]([km])([)\]]|[ -](?=[a-z]{2}))")  # as in `Cycles (k)` and `Life (M cycles)`
_UNIT_PLACE = re.compile(r"[(\[]([^()\[\]]*)[)\]]$|\bin (\w+\.)$|/ ?(\w{1,4}\.?)$")
# Brackets with a number, a participle or one of these words say which time is meant, and not its unit.
_REMARK = re.compile(
    r"[=\d]|\b(\w{3,}ed|at|to|of|or|since|from|total|approx\w*|est|actual|cum|cumulative|optional|test|fail\w*"
    r"|start|end|lower|upper|max|mean|avg|net|ts[nori]|tt[fe]|tbf|age|life|time)\b"
)


@dataclass(frozen=True)
class TimeUnit:
    """A unit that is not listed, such as flights, measures only itself."""

    name: str
    measures: str
    size: float

    @classmethod
    def named(cls, text: str) -> Self:
        word = text.strip().casefold()
        if multiple := re.fullmatch(r"(\d+(?:\.\d+)?(?:e[-+]\d+)?) (\w+)", word):
            return cls.named(multiple[2]).times(float(multiple[1]) or 1)
        for name, measures, size, spellings in TIME_UNITS:
            if {word, word.removesuffix("s")} & set(spellings.split()):
                return cls(name, measures, size)
        return cls(text.strip(), f"other: {word.removesuffix('s')}", 1)

    @classmethod
    def of_header(cls, header: str) -> Self | None:
        """The unit that a column's name states, as `hours`, `run_hours` and `Time (1000 h)` do."""
        multiples, text = multiples_in(spelt_out(header))
        bracketed = _words(" ".join(re.findall(r"[(\[][^)\]]*", text)) + " ".join(_AFTER_TIME.findall(text)))
        for words in (bracketed, set(_words(text)) - NOT_ALWAYS_TIME):
            if units := {unit for unit in map(cls.named, words) if unit.is_listed}:
                is_clear = len(units) == 1 and "000" not in text
                unit = units.pop()
                if (prefix := _PREFIX.search(text)) and not (
                    unit.name.startswith(prefix[1]) and prefix[2] in ")]"  # `Minutes (m)`
                ):
                    multiples.append(1e3 if prefix[1] == "k" else 1e6)
                return unit.times(math.prod(multiples)) if is_clear else None
        return None

    @property
    def is_listed(self) -> bool:
        return not self.measures.startswith("other")

    def times(self, multiple: float) -> Self:
        """A unit that is so many times as long."""
        if multiple == 1:
            return self
        return type(self)(f"{multiple:g} {self.name}", self.measures, multiple * self.size)

    @property
    def microseconds(self) -> int | None:
        """Its length, if it is a span of the clock."""
        return round(self.size * 1e6) if self.measures == "time" else None

    def factor_from(self, source: "TimeUnit", study: str, link: str) -> float:
        """How many of these units make one of the `source`, in which the study `link` counts."""
        if self.measures != source.measures:
            raise InputError(
                f"{study} counts time in {self.name}, but its source {link} in {source.name}",
                "Linked studies must share a time unit, or have units that convert: change the data of one",
            )
        return source.size / self.size


def unit_words(header: str) -> list[str] | None:
    """The words where a header would state its unit, without multiples or any s; None for a remark."""
    text = multiples_in(spelt_out(header))[1].strip()
    found = _UNIT_PLACE.search(text)
    said = "".join(found.groups("")) if found else ""
    words = [word for word in _words(said) if word not in ("in", "x")]
    is_phrase = len(words) > 1 and not said.strip().endswith(("s", "."))  # unlike `load reversals`
    if is_phrase or _REMARK.search(said):
        return None
    return [word.removesuffix("s") or word for word in words]


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", text)
