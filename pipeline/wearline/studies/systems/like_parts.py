"""Notice rows that may repeat one body of evidence, which would then count several times."""

import re
from collections import defaultdict
from collections.abc import Iterator

from wearline.core.notices import Notice, listed, note, question, warning
from wearline.system import Mode, Structure

_BY_CHANCE = 2  # failures in all, up to which separate tests often come out alike
_ADVICE = (
    "these rows state the same test results, and each was taken as evidence of its own. If they are like "
    "parts that rest on one qualification, the limit is too high: give them one name in a column of types, "
    "and name that in `columns.type`. If each was tested itself, set `columns.type` to null."
)
_NUMBERING = re.compile(r"\d+|(?<![^\W\d_])[^\W\d_](?![^\W\d_])|[\W_]")  # digits, lone letters and marks


def like_parts(modes: list[Mode], structure: Structure, may_ask: bool) -> Iterator[Notice]:
    """The signs are names that differ only in their numbering, redundancy, and the same failures.

    One sign earns a warning. Two, or more failures than chance would repeat, earn a question.
    """
    redundant = _redundant(structure)
    told: set[str] = set()
    for group in _repeats(modes):
        names = [mode.name for mode in group]
        failures = sum(1.0 if mode.failures is None else mode.failures for mode in group)
        signs = [len(set(map(_stem, names))) == 1, redundant.issuperset(names), failures > 0]
        if not any(signs) or not told.isdisjoint(names):
            continue
        told.update(names)
        is_likely = sum(signs) > 1 or failures > _BY_CHANCE
        notice = (
            question("columns.type", _ADVICE) if is_likely and may_ask else warning("like_parts", _ADVICE)
        )
        yield notice.about(listed(names))


def unlike_figures(modes: list[Mode]) -> Iterator[Notice]:
    """Of rows that params give one type."""
    records = defaultdict(set)
    for mode in modes:
        if mode.source and mode.sources:
            records[mode.source].add((mode.family, *mode.parameters))
    if mixed := [source for source, found in records.items() if len(found) > 1]:
        text = (
            f"The rows of {listed(mixed, show=str)} state different figures. They are drawn high or low "
            "together, and their tests are not pooled."
        )
        yield note("type_figures_differ", text)


def _repeats(modes: list[Mode]) -> Iterator[list[Mode]]:
    """Modes of one sample size that all have the same result: all such, then those of one stem.

    Where results differ at one size, the modes were seen apart in one campaign, and some agree by chance.
    """
    sampled = [mode for mode in modes if mode.failures is not None or mode.family == "probit"]
    for key in (lambda mode: "", lambda mode: _stem(mode.name)):
        groups = defaultdict(list)
        for mode in sampled:
            size = sum(mode.parameters) if mode.family == "beta" else mode.parameters[1]
            groups[key(mode), mode.family, size].append(mode)
        for group in groups.values():
            if len(group) > 1 and len({tuple(mode.parameters) for mode in group}) == 1:
                yield group


def _stem(name: str) -> str:
    return _NUMBERING.sub("", name.casefold())


def _redundant(structure: Structure) -> set[str]:
    """The modes under a gate that takes more than one failure."""
    inside: set[int] = set()
    for position in reversed(range(len(structure.gates))):
        if position in inside or structure.gates[position].failures > 1:
            inside.update([position, *structure.gates[position].gates])
    return {mode for position in inside for mode in structure.gates[position].modes}
