"""Lay out the diagram of which study feeds which: sources on the left, and no line behind a box."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from statistics import fmean

_ROW = 40  # pixels
_GAP = 0.3  # between columns, in widths of a box
_LETTER = 7  # pixels that a letter takes at most, on average

_Place = tuple[str, int]  # a study's box in its own column, or its line's passage through a later one


@dataclass(frozen=True)
class LinkMap:
    """Across, positions are percentages, so that the diagram can shrink with the screen. Down, pixels."""

    boxes: dict[str, tuple[float, float]]  # each study's left edge and middle
    box_width: float
    paths: list[str]  # SVG
    height: float
    widths: tuple[int, int]  # pixels in which the longest name takes two lines, and one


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

    fed = [study for study in links if links[study]]
    for group in _connected(links, fed):
        for study in sorted(group, key=column_of, reverse=True):
            row_of((study, column_of(study)))

    across = len(free) + _GAP * (len(free) - 1)
    width = 100 / across
    at = {place: (place[1] * (1 + _GAP) * width, (row + 0.5) * _ROW) for place, row in rows.items()}
    paths = [
        _path(at[source][0] + width, at[source][1], x, y, width * (place[1] > column_of(place[0])))
        for place, (x, y) in at.items()
        for source in feeders(place)
    ]
    boxes = {study: spot for (study, column), spot in at.items() if column == column_of(study)}
    letters = max(map(len, boxes))
    widths = round(across * _LETTER * (letters / 2 + 4)), round(across * _LETTER * (letters + 5))
    return LinkMap(boxes, width, paths, max(free) * _ROW, widths)


def _connected(links: Mapping[str, Sequence[str]], fed: list[str]) -> list[list[str]]:
    """The fed studies, in groups that no line joins."""
    groups: list[set[str]] = []
    for study in fed:
        own = {study, *links[study]}
        groups = [group for group in groups if not group & own] + [own.union(*(g for g in groups if g & own))]
    return sorted(
        ([study for study in fed if study in group] for group in groups), key=lambda g: fed.index(g[0])
    )


def _path(left: float, start: float, right: float, end: float, onward: float) -> str:
    middle = (left + right) / 2
    curve = f"{middle:.1f} {start:.0f} {middle:.1f} {end:.0f} {right:.1f} {end:.0f}"
    return f"M{left:.1f} {start:.0f}C{curve}h{onward:.1f}"
