"""An ordered binary decision diagram: exact system probabilities, however often a mode appears."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from wearline.core.arrays import Floats, Ints
from wearline.system.modules import Logic
from wearline.system.structure import Structure

WORKS, FAILS = 0, 1
_CELLS = 2_000_000  # of the nodes × draws table held at once


@dataclass(frozen=True)
class Diagram:
    """A structure as a reduced, ordered binary decision diagram: exact however often a mode appears.

    Node n asks whether mode `level[n]` has failed, and leads to `high[n]` if so, else to `low[n]`. Nodes 0
    and 1 are "works" and "fails". Nodes are sorted so that each follows those it leads to. Modes fail
    independently. Build one with `from_structure`.

    Parameters
    ----------
    modes : list of str
        In the order in which probabilities are given.
    top, phases
        The system's node, and each mission phase's.
    modules : list of int, optional
        The top node of each independent part of the structure, which other nodes ask about as if it were a
        mode. Levels past the end of `modes` count on in this list.
    coherent : bool, default True
        Whether the structure is free of negation.

    Examples
    --------
    Two out of three fails with the chance 3q² − 2q³.

    >>> from wearline.system import Diagram, Structure
    >>> diagram = Diagram.from_structure(Structure.from_blocks({"k": 2, "of": ["a", "b", "c"]}))
    >>> diagram.failure([0.1, 0.1, 0.1]).round(4).tolist()
    [0.028]
    """

    modes: list[str]
    level: Ints
    low: Ints
    high: Ints
    top: int
    phases: dict[str, int]
    modules: list[int] = field(default_factory=list)
    coherent: bool = True

    @classmethod
    def from_structure(cls, structure: Structure) -> Self:
        """With the modes in the order of `structure.modes`. Over five million nodes raise `InputError`."""
        from wearline.system.compiler import build_nodes  # only ingest pays for importing OxiDD

        modes = structure.modes
        logic = Logic(structure)
        level, low, high, (top, *phases), modules = build_nodes(logic, len(modes))
        named = dict(zip(structure.phases, phases, strict=True))
        return cls(modes, level, low, high, top, named, modules, logic.coherent)

    def failure(self, probabilities: ArrayLike, phase: str | None = None) -> Floats:
        """The probability that the system fails, in the whole mission or in one phase.

        `probabilities` has a row for each of `modes`, and may have a column for each draw. P(node) =
        q·P(high) + (1 − q)·P(low). Nothing is subtracted, so tiny results keep their digits.
        """
        chances = np.asarray(probabilities, float)
        chances = chances[:, None] if chances.ndim == 1 else chances
        root = self.top if phase is None else self.phases[phase]
        width = max(1, _CELLS // len(self.level))
        starts = range(0, chances.shape[1], width)
        return np.concatenate([self._values(chances[:, at : at + width])[root].copy() for at in starts])

    def sensitivity(self, probabilities: ArrayLike) -> Floats:
        """Birnbaum's importance ∂Q/∂qᵢ of each of `modes`. Only negation can make it negative."""
        chances = np.asarray(probabilities, float)
        values = self._values(chances[:, None])[:, 0]
        chances = np.concatenate([chances, values[self.modules]])
        reach = np.zeros(len(values))  # ∂Q/∂P(node)
        slopes = np.zeros(len(chances))  # ∂Q/∂q
        reach[self.top] = 1.0
        for level, nodes in reversed(self.layers):
            low, high = self.low[nodes], self.high[nodes]
            slopes[level] = reach[nodes] @ (values[high] - values[low])
            np.add.at(reach, high, reach[nodes] * chances[level])
            np.add.at(reach, low, reach[nodes] * (1 - chances[level]))
            if level >= len(self.modes):
                reach[self.modules[level - len(self.modes)]] += slopes[level]
        return np.maximum(slopes[: len(self.modes)], 0.0 if self.coherent else -1.0)

    @cached_property
    def layers(self) -> list[tuple[int, slice]]:
        """Each level with the nodes that ask about it, from the bottom up."""
        starts = (np.flatnonzero(np.diff(self.level)) + 1).tolist()
        ends = [*starts[1:], len(self.level)]
        return [(int(self.level[start]), slice(start, end)) for start, end in zip(starts, ends, strict=False)]

    def _values(self, chances: Floats) -> Floats:
        values = np.empty((len(self.level), chances.shape[1]))
        values[WORKS], values[FAILS] = 0.0, 1.0
        for level, nodes in self.layers:
            chance = chances[level] if level < len(chances) else values[self.modules[level - len(chances)]]
            high, low = values.take(self.high[nodes], axis=0), values.take(self.low[nodes], axis=0)
            high *= chance
            low *= 1 - chance
            np.add(high, low, out=values[nodes])
        return values
