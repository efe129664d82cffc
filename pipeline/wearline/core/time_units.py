"""Units in which ages are counted, and how they convert."""

import re
from dataclasses import dataclass
from typing import Self

from wearline.core.errors import InputError

_DAY = 86_400
# Each one's name, what it measures, its size in seconds, cycles or kilometres, and its singular spellings.
_UNITS = (
    ("milliseconds", "time", 0.001, "millisecond ms"),
    ("seconds", "time", 1, "second s sec"),
    ("minutes", "time", 60, "minute min"),
    ("hours", "time", 3600, "hour h hr"),
    ("kilohours", "time", 3_600_000, "kilohour"),
    ("days", "time", _DAY, "day d"),
    ("weeks", "time", 7 * _DAY, "week wk"),
    ("months", "time", 365.25 / 12 * _DAY, "month"),
    ("years", "time", 365.25 * _DAY, "year y yr"),
    ("cycles", "cycles", 1, "cycle"),
    ("kilocycles", "cycles", 1e3, "kilocycle"),
    ("megacycles", "cycles", 1e6, "megacycle"),
    ("km", "distance", 1, "km kilometre kilometer"),
    ("miles", "distance", 1.609344, "mile"),
)
_OTHER_MEANINGS = {"min", "s", "d", "y", "second"}  # a minimum, a sample, ...; units only in brackets


@dataclass(frozen=True)
class TimeUnit:
    """A unit that is not listed, such as flights, measures only itself."""

    name: str
    measures: str
    size: float

    @classmethod
    def named(cls, text: str) -> Self:
        word = text.strip().casefold()
        for name, measures, size, spellings in _UNITS:
            if {word, word.removesuffix("s")} & set(spellings.split()):
                return cls(name, measures, size)
        return cls(text.strip(), f"other: {word.removesuffix('s')}", 1)

    @classmethod
    def of_header(cls, header: str) -> Self | None:
        """The unit that a column's name states, as `hours`, `run_hours` and `Time (h)` do."""
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).casefold()
        bracketed = re.findall(r"[(\[]\s*([^\W\d_]+)\s*[)\]]", spaced)
        words = bracketed or [
            word for word in re.findall(r"[^\W\d_]+", spaced) if word not in _OTHER_MEANINGS
        ]
        units = {unit for unit in map(cls.named, words) if not unit.measures.startswith("other")}
        # `cycles_x1000` and `hours (1000s)` state a multiple.
        return (
            units.pop()
            if len(units) == 1 and not re.search(r"000|1e\d|10\^|thousand|million", spaced)
            else None
        )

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
