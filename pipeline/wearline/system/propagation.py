"""The first line: the modes' uncertainty carried through the structure."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from wearline.core.arrays import Floats
from wearline.system.cut_sets import leading_cut_sets
from wearline.system.diagram import Diagram
from wearline.system.families import hazard_of
from wearline.system.modes import Mode

_CELLS = 2_000_000  # of the modes × draws table held at once
# A cut set that is remote at point values may lead further out, so they are ranked at several scores.
_TAIL_SCORES = (1.5, 3.0, 5.0, 8.0, 13.0)
_RANKED = 200  # cut sets at each of those
_KEPT = 20  # sets of several sources among them, each of which costs a search for its peak
_MODE_COST = 10  # drawing a mode takes about as long as so many nodes


def cost_of_draw(diagram: Diagram) -> int:
    """In nodes."""
    return len(diagram.level) + _MODE_COST * len(diagram.modes)


class HazardPrior:
    """The system's mission hazard λ = −ln R as a function of independent standard normal scores.

    There is one score for each source of uncertainty.
    """

    def __init__(self, diagram: Diagram, modes: Sequence[Mode]) -> None:
        """`modes` come in the diagram's order."""
        self._diagram = diagram
        self._points = np.array([mode.probability for mode in modes])
        self._uncertain = [(position, mode) for position, mode in enumerate(modes) if mode.sources]
        self._names = list(dict.fromkeys(source for mode in modes for source in mode.sources))
        self.sources = len(self._names)
        self.cost = cost_of_draw(diagram)

    def hazard(self, scores: Floats) -> Floats:
        """λ for each column of `scores`, shaped (sources, draws)."""
        return hazard_of(self._diagram.failure(self._chances(scores)))

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """Draws of λ from a Latin hypercube, in batches that bound the memory."""
        width = max(1, _CELLS // len(self._points))
        batches = []
        for start in range(0, count, width):
            size = min(width, count - start)
            strata = rng.permuted(np.tile(np.arange(size), (self.sources, 1)), axis=1)
            levels = (strata + rng.uniform(1e-9, 1 - 1e-9, strata.shape)) / size
            batches.append(self.hazard(special.ndtri(levels)))
        return np.concatenate(batches)

    def joint_sources(self) -> Floats:
        """Sets of sources that must be extreme together to fail a leading cut set, as columns of 0 and 1."""
        sources = {mode.name: mode.sources for _, mode in self._uncertain}
        found: list[frozenset[str]] = []
        for score in _TAIL_SCORES:
            worst = self._chances(np.tile([score, -score], (self.sources, 1))).max(axis=1)
            sets = (
                frozenset(source for mode in cut.modes for source in sources.get(mode, ()))
                for cut in leading_cut_sets(self._diagram, worst, _RANKED)
            )
            found += [one for one in dict.fromkeys(sets) if len(one) > 1 and one not in found][:_KEPT]
        return np.array([[name in one for one in found] for name in self._names], float)

    def _chances(self, scores: Floats) -> Floats:
        chances = np.repeat(self._points[:, None], scores.shape[1], axis=1)
        named = dict(zip(self._names, scores, strict=True))
        for position, mode in self._uncertain:
            chances[position] = mode.draw(named)
        return chances
