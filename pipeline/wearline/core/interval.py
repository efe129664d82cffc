"""An estimate with its limits."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Interval:
    """An estimate with its limits. Infinity means that there is no such bound."""

    value: float
    lower: float
    upper: float
