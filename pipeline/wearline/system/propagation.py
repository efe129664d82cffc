"""The first line: the modes' uncertainty carried through the structure."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from wearline.core.arrays import Floats
from wearline.system.diagram import Diagram
from wearline.system.modes import Mode, hazard_of, interpolate

_SCORES = np.linspace(-37.0, 37.0, 1481)  # as far as a double can hold a normal tail
_CELLS = 2_000_000  # of the modes × draws table held at once


class HazardPrior:
    """The system's mission hazard λ = −ln R as a function of independent standard normal scores.

    There is one score for each source of uncertainty.
    """

    def __init__(self, diagram: Diagram, modes: Sequence[Mode]) -> None:
        """`modes` come in the diagram's order."""
        self._diagram = diagram
        self._points = np.array([mode.probability for mode in modes])
        self._uncertain = []
        sources: dict[str | int, int] = {}
        tables: dict[tuple[str | float, ...], Floats] = {}
        for position, mode in enumerate(modes):
            if mode.family != "fixed":
                key = (mode.family, *mode.parameters)
                if key not in tables:
                    tables[key] = mode.log_hazard(_SCORES)
                source = sources.setdefault(mode.source or position, len(sources))
                self._uncertain.append((position, source, tables[key]))
        self.sources = len(sources)
        self.cost = len(diagram.level) + 10 * len(modes)  # of one draw, in nodes

    def hazard(self, scores: Floats) -> Floats:
        """λ for each column of `scores`, shaped (sources, draws)."""
        chances = np.repeat(self._points[:, None], scores.shape[1], axis=1)
        for position, source, table in self._uncertain:
            log_hazard = np.clip(interpolate(table, _SCORES, scores[source]), -690.0, 6.0)
            chances[position] = -np.expm1(-np.exp(log_hazard))
        return hazard_of(self._diagram.failure(chances))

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
