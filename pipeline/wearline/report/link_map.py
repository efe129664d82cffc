"""Lay out the diagram of which study feeds which: sources on the left, and no line behind a box."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from statistics import fmean

_ROW = 40  # pixels
_GAP = 0.3  # between columns, in widths of a box
_LETTER = 7  # pixels that a letter takes at most, on average
_KIND = len("System: ")
_NAME_START = 19  # letters that are kept of a long name
_NAME_END = 12  # its end often tells it apart

_Place = tuple[str, int]  # a study's box in its own column, or its line's passage through a later one


@dataclass(frozen=True)
class LinkMap:
    """Across, positions are percentages, so that the diagram can shrink with the screen. Down, pixels."""

    boxes: dict[str, tuple[float, float]]  # each study's left edge and middle
    box_width: float
    paths: list[str]  # SVG
    height: float
    widths: tuple[int, int]  # pixels that the longest name needs below its kind, and beside it


def shortened(name: str) -> str:
    return name if len(name) <= _NAME_START + _NAME_END + 1 else f"{name[:_NAME_START]}…{name[-_NAME_END:]}"


def link_map(links: Mapping[str, Sequence[str]]) -> LinkMap | None:
    """`links` has each study's sources. Studies without a link are left out."""
    if not any(links.values()):
        return None

    @cache
    def column_of(study: str) -> int:
        return max((column_of(source) + 1 for source in links[study]), default=0)

    def feeders(place: _Place) -> list[_Place]:
        study, column = place
        return [(each, column - 1) for each in (links[study] if column == column_of(study) else [study])]

    free = [0.0] * (max(map(column_of, links)) + 1)  # each column's next row
    rows: dict[_Place, float] = {}

    def row_of(place: _Place) -> float:
        """Level with what feeds it, if there is room."""
        if place not in rows:
            wanted = fmean(map(row_of, feeders(place))) if place[1] else max(free)
            rows[place] = max(wanted, free[place[1]])
            free[place[1]] = rows[place] + 1
        return rows[place]

    for group in _connected(links):
        for study in sorted(filter(group.__contains__, links), key=column_of, reverse=True):
            row_of((study, column_of(study)))

    across = len(free) + _GAP * (len(free) - 1)
    width = 100 / across
    at = {place: (place[1] * (1 + _GAP) * width, (row + 0.5) * _ROW) for place, row in rows.items()}
    paths = [
        _path(at[source][0] + width, at[source][1], x, y, width if place[1] > column_of(place[0]) else 0)
        for place, (x, y) in at.items()
        for source in feeders(place)
    ]
    boxes = {study: spot for (study, column), spot in at.items() if column == column_of(study)}
    letters = max(len(shortened(label.partition(".")[2])) for label in boxes)
    widths = (
        round(across * _LETTER * (max(letters, _KIND) + 2)),
        round(across * _LETTER * (letters + _KIND + 4)),
    )
    return LinkMap(boxes, width, paths, max(free) * _ROW, widths)


def _connected(links: Mapping[str, Sequence[str]]) -> list[set[str]]:
    """The linked studies, in groups that no line joins."""
    groups: list[set[str]] = []
    for study in filter(links.get, links):
        own = {study, *links[study]}
        joined = own.union(*(group for group in groups if group & own))
        groups = [*(group for group in groups if not group & own), joined]
    return sorted(groups, key=lambda group: min(map(list(links).index, group)))


def _path(left: float, start: float, right: float, end: float, onward: float) -> str:
    middle = (left + right) / 2
    curve = f"{middle:.1f} {start:.0f} {middle:.1f} {end:.0f} {right:.1f} {end:.0f}"
    return f"M{left:.1f} {start:.0f}C{curve}h{onward:.1f}"
