"""An ordered binary decision diagram: exact system probabilities, however often a mode appears."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from wearline.core.arrays import Floats, Ints
from wearline.system.structure import Gate, Structure, too_large

MOST_STEPS = 1_000_000  # each makes at most one node, so this bounds both time and memory
_WORKS, _FAILS = 0, 1
_CELLS = 2_000_000  # of the nodes × draws table held at once


@dataclass(frozen=True)
class Diagram:
    """A structure compiled to a binary decision diagram, which is exact however often a mode appears.

    Node n asks whether mode `level[n]` has failed, and leads to `high[n]` if so, else to `low[n]`. Nodes 0
    and 1 are "works" and "fails". Nodes are sorted so that each follows those it leads to. Modes fail
    independently. Build one with `from_structure`.

    Parameters
    ----------
    modes : list of str
        Mode names, in the order in which probabilities are given.
    level : ndarray of shape (n_nodes,)
        The position in `modes` that each node asks about.
    low, high : ndarray of shape (n_nodes,)
        The next node if that mode has not failed, and if it has.
    top : int
        The system's node.
    phases : dict of str to int
        Each mission phase's node.

    References
    ----------
    The standard reduced, ordered binary decision diagram.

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

    @classmethod
    def from_structure(cls, structure: Structure) -> Self:
        """Compile a structure.

        Parameters
        ----------
        structure : Structure
            The fault tree.

        Returns
        -------
        Diagram
            Its diagram, with the modes in the order of `structure.modes`.

        Raises
        ------
        InputError
            If building it takes over a million steps.
        """
        modes = structure.modes
        builder = _Builder(modes)
        roots: list[int] = []
        for gate in structure.gates:
            roots.append(builder.gate(gate, roots))
        phases = {name: roots[gate] for name, gate in structure.phases.items()}
        kept = builder.reachable([roots[-1], *phases.values()])
        place = {node: position for position, node in enumerate(kept)}
        rows = [(level, place[low], place[high]) for level, low, high in (builder.nodes[n] for n in kept)]
        levels, lows, highs = np.array(rows, np.int64).T
        return cls(modes, levels, lows, highs, place[roots[-1]], {n: place[r] for n, r in phases.items()})

    def failure(self, probabilities: ArrayLike, phase: str | None = None) -> Floats:
        """Give the probability that the system fails.

        P(node) = q·P(high) + (1 − q)·P(low). Nothing is subtracted, so tiny results keep their digits.

        Parameters
        ----------
        probabilities : array-like of shape (n_modes,) or (n_modes, n_draws)
            Each mode's probability, in the order of `modes`.
        phase : str, optional
            One mission phase, in place of the whole mission.

        Returns
        -------
        ndarray of shape (n_draws,)
            One probability for each column.
        """
        chances = np.asarray(probabilities, float)
        chances = chances[:, None] if chances.ndim == 1 else chances
        root = self.top if phase is None else self.phases[phase]
        width = max(1, _CELLS // len(self.level))
        starts = range(0, chances.shape[1], width)
        return np.concatenate([self._values(chances[:, at : at + width])[root].copy() for at in starts])

    def sensitivity(self, probabilities: ArrayLike) -> Floats:
        """Give Birnbaum's importance of every mode.

        Parameters
        ----------
        probabilities : array-like of shape (n_modes,)
            Each mode's probability, in the order of `modes`.

        Returns
        -------
        ndarray of shape (n_modes,)
            ∂Q/∂qᵢ at those probabilities.
        """
        chances = np.asarray(probabilities, float)
        values = self._values(chances[:, None])[:, 0]
        reach, slopes = np.zeros(len(values)), np.zeros(len(self.modes))
        reach[self.top] = 1.0
        for level, nodes in reversed(self._layers):
            low, high = self.low[nodes], self.high[nodes]
            slopes[level] = reach[nodes] @ (values[high] - values[low])
            np.add.at(reach, high, reach[nodes] * chances[level])
            np.add.at(reach, low, reach[nodes] * (1 - chances[level]))
        return np.maximum(slopes, 0.0)

    @cached_property
    def _layers(self) -> list[tuple[int, slice]]:
        starts = (np.flatnonzero(np.diff(self.level)) + 1).tolist()
        ends = [*starts[1:], len(self.level)]
        return [(int(self.level[start]), slice(start, end)) for start, end in zip(starts, ends, strict=False)]

    def _values(self, chances: Floats) -> Floats:
        values = np.empty((len(self.level), chances.shape[1]))
        values[_WORKS], values[_FAILS] = 0.0, 1.0
        for level, nodes in self._layers:
            high, low = values[self.high[nodes]], values[self.low[nodes]]
            high *= chances[level]
            low *= 1 - chances[level]
            np.add(high, low, out=values[nodes])
        return values


class _Builder:
    """Combines diagrams with an explicit stack, so that depth cannot exhaust Python's."""

    def __init__(self, modes: list[str]) -> None:
        self.nodes = [(len(modes), _WORKS, _WORKS), (len(modes), _FAILS, _FAILS)]
        self._levels = {mode: level for level, mode in enumerate(modes)}
        self._unique: dict[tuple[int, int, int], int] = {}
        self._steps = 0

    def gate(self, gate: Gate, roots: list[int]) -> int:
        inputs = [self._node(self._levels[mode], _WORKS, _FAILS) for mode in gate.modes]
        inputs += [roots[inner] for inner in gate.gates]
        inputs.sort(key=lambda node: -self.nodes[node][0])  # from the bottom up, a series costs linear time
        at_least = [_FAILS] + [_WORKS] * gate.failures  # by count, among the inputs so far
        for done, node in enumerate(inputs, 1):
            fewest = max(1, gate.failures - (len(inputs) - done))
            for count in range(min(done, gate.failures), fewest - 1, -1):
                at_least[count] = self._choose(node, at_least[count - 1], at_least[count])
        return at_least[-1]

    def reachable(self, roots: list[int]) -> list[int]:
        kept = {_WORKS, _FAILS, *roots}
        for node in range(max(roots), _FAILS, -1):
            if node in kept:
                kept.update(self.nodes[node][1:])
        return sorted(kept, key=lambda node: (-self.nodes[node][0], node))

    def _node(self, level: int, low: int, high: int) -> int:
        if low == high:
            return low
        key = (level, low, high)
        node = self._unique.setdefault(key, len(self.nodes))
        if node == len(self.nodes):
            self.nodes.append(key)
        return node

    def _choose(self, *goal: int) -> int:
        """The diagram of "if the first fails then the second, else the third"."""
        known: dict[tuple[int, ...], int] = {}
        waiting: list[tuple[tuple[int, ...], int | None]] = [(goal, None)]
        results: list[int] = []
        self._count()
        while waiting:
            task, level = waiting.pop()
            condition, then, otherwise = task
            if level is not None:
                high, low = results.pop(), results.pop()
                known[task] = self._node(level, low, high)
                results.append(known[task])
            elif condition == _FAILS or then == otherwise:
                results.append(then)
            elif condition == _WORKS:
                results.append(otherwise)
            elif then == _FAILS and otherwise in (_WORKS, condition):
                results.append(condition)
            elif task in known:
                results.append(known[task])
            else:
                self._count()
                first, second, third = self.nodes[condition], self.nodes[then], self.nodes[otherwise]
                level = min(first[0], second[0], third[0])
                lows, highs = zip(
                    first[1:] if first[0] == level else (condition, condition),
                    second[1:] if second[0] == level else (then, then),
                    third[1:] if third[0] == level else (otherwise, otherwise),
                    strict=True,
                )
                waiting += [(task, level), (highs, None), (lows, None)]
        return results[0]

    def _count(self) -> None:
        self._steps += 1
        if self._steps > MOST_STEPS:
            raise too_large("steps (and nodes) in building its decision diagram", MOST_STEPS)
