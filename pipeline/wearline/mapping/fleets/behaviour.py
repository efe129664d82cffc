"""Hold a proposal against the sensors, which start anew after a renewal and are worn at a failure."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from wearline.core.arrays import Ints
from wearline.health.histories import Histories
from wearline.mapping.fleets.flags import fate_question
from wearline.mapping.proposal import Mapping
from wearline.records.patterns import split_name
from wearline.records.pieces import Piece
from wearline.records.yardstick import Yardstick, edge_levels

_CLEAR_JUMP = 3  # times the usual step, by which the sensors show a renewal
_LEAST_UNITS = 3  # fewer may agree by chance
_MOSTLY = 0.75


def goes_on(lives: Histories, earlier: Ints, later: Ints) -> bool:
    """Whether most of the `later` lives take up where the `earlier` ones left off."""
    usual = np.nanmedian(np.abs(np.diff(lives.sensors, axis=0)), axis=0)
    jumps = np.abs(lives.sensors[lives.starts[later]] - lives.sensors[lives.last_rows[earlier]])
    return bool(np.mean((jumps > _CLEAR_JUMP * usual).any(axis=1)) < 0.5)


def ask_if_marker(lives: Histories, flag: str, file: str, mapping: Mapping) -> None:
    """A vague flag in the midst of a history is a failure only if the sensors then start anew."""
    renewed = np.flatnonzero(np.diff(lives.machines) == 0)
    if len(renewed) and goes_on(lives, renewed, renewed + 1):
        mapping.ask(
            "columns.failed",
            f"{file}: {flag!r} was taken to mark failures, but the sensors go on unchanged after most of "
            "them. If it does, name it in `columns.failed`; if not, list it in `columns.ignore`.",
        )


def ask_if_label(pieces: list[Piece], flag: str, file: str, mapping: Mapping) -> None:
    """A flag on equally many rows of each unit may be a label for "fails soon", and no downtime."""
    counts = sum((Counter(piece.survey.flagged) for piece in pieces), Counter[str]())
    if len(counts) >= _LEAST_UNITS and len(set(counts.values())) == 1 and (rows := max(counts.values())) > 2:
        mapping.ask(
            "columns.failed",
            f"{file}: {flag!r} is set on just {rows} rows of each failed unit, whose life was taken to end "
            "at the first of them. If the rest are downtime, name it in `columns.failed`. If it labels the "
            "rows before a failure, list it in `columns.ignore` and set `without_flag: failed`.",
        )


def ask_if_fate(
    lives: Histories, kinds: dict[str, dict[str, str]], key: str, file: str, mapping: Mapping
) -> None:
    """A text whose one level marks the units that end unworn may say that they have not failed.

    `kinds` gives each unit's level, by column, and `key` is where params would name that column.
    """
    levels = edge_levels(lives)
    for column, level_of in kinds.items():
        own = np.array([level_of.get(unit, "") for unit in lives.units])
        for level in np.unique(own) if len(set(own)) == 2 else ():
            is_sound = Yardstick.of(levels[own != level], lives.ages[own != level]).ends_sound(levels)
            if is_sound[own == level].mean() > _MOSTLY:
                mapping.ask("without_flag", fate_question(file, column, key))


def pattern_of_pieces(pieces: list[Piece], some_lives: Callable[[], Histories]) -> str | None:
    """If files such as P-101_part2 and P-101_Feb carry on from each other, the pattern that joins them."""
    spans = {piece.units[0]: piece.survey.spans for piece in pieces if piece.survey.spans is not None}
    separators = re.findall(r"[-_ ]", next(iter(spans)))
    for count in (2, 1):
        pattern = "{unit}" + "".join(f"{separator}*" for separator in separators[-count:])
        files = defaultdict(list)
        for name in sorted(spans, key=lambda name: spans[name].min()):
            files[split_name(pattern, name)].append(name)
        joins = [pair for own in files.values() for pair in pairwise(own)]
        are_apart = all(spans[earlier].max() < spans[later].min() for earlier, later in joins)
        if joins and are_apart and len(files) > 1 and None not in files:
            lives = some_lives()
            place = {name: at for at, name in enumerate(lives.units)}
            known = [[place[name] for name in pair] for pair in joins if place.keys() >= set(pair)]
            if known and goes_on(lives, *np.transpose(known)):
                return pattern
    return None
