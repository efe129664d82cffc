"""What the findings of several kinds share."""

from typing_extensions import TypedDict  # pydantic, which checks them in tests, needs this one before 3.12

from wearline.core.curve import CurvePoint as CurvePoint
from wearline.core.notices import NoticeRecord

Numbers = list[float]
Trace = list[float | None]  # None breaks a line


class Figure(TypedDict):
    """An estimate with its limits."""

    value: float | None
    lower: float | None
    upper: float | None


class Bounded(TypedDict):
    """The same, where all three are finite."""

    value: float
    lower: float
    upper: float


class Labelled(TypedDict):
    time_unit: str | None
    origin: str
    notices: list[NoticeRecord]
    warnings: list[str]  # their sentences
