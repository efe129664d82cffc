"""What a section of the report is made of. All text is plain: the template escapes it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

Numbers = Sequence[float | None]


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Text:
    text: str


@dataclass(frozen=True)
class Figures:
    """Key figures as (label, value, uncertainty or remark) cards."""

    cards: Sequence[tuple[str, str, str]]


@dataclass(frozen=True)
class DataTable:
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Series:
    """One trace of a chart. `lower` and `upper` draw a band, or error bars on points. None breaks a line."""

    name: str
    x: Numbers | Sequence[str]
    y: Numbers
    style: Literal["line", "dashed", "step", "points", "arrows", "bars", "faint"] = "line"
    lower: Numbers | None = None
    upper: Numbers | None = None
    colour: int | None = None  # a place in the palette; by default the series' own position


@dataclass(frozen=True)
class Chart:
    """Neighbouring charts sit side by side where there is room. Axis titles carry their units."""

    title: str
    x_title: str
    y_title: str
    series: Sequence[Series]
    log_x: bool = False
    log_y: bool = False
    y_range: tuple[float, float] | None = None
    y_ticks: Sequence[tuple[float, str]] = ()
    x_marks: Sequence[tuple[float, str]] = ()  # labelled vertical lines
    y_marks: Sequence[tuple[float, str]] = ()


@dataclass(frozen=True)
class Box:
    """A block of a block diagram. Its members stand in series or in parallel; without any, it is a leaf."""

    label: str
    remark: str = ""
    fill: float = 0.0  # how much of a leaf is shaded, from 0 to 1
    series: bool = True
    members: Sequence["Box"] = ()


@dataclass(frozen=True)
class BlockDiagram:
    caption: str
    top: Box


@dataclass(frozen=True)
class Fold:
    """Detail that starts closed, and opens for printing."""

    title: str
    blocks: Sequence["Block"]


@dataclass(frozen=True)
class Units:
    """A fleet's units at a glance and in a table, each of which opens its evidence. A script draws them."""

    content: dict[str, Any]


Block = Heading | Text | Figures | DataTable | Chart | BlockDiagram | Fold | Units


@dataclass(frozen=True)
class ReportSection:
    """One study."""

    headline: str  # one or two plain sentences for the first screen: the result, and what to do about it
    attention: bool  # whether the reader must act, or distrust the result
    blocks: list[Block] = field(default_factory=list)
