"""The most probable minimal cut sets of a coherent structure, without listing the rest."""

import heapq
import itertools
import math
from dataclasses import dataclass

import numpy as np

from wearline.core.arrays import Floats
from wearline.system.diagram import FAILS, WORKS, Diagram

_GRAIN = 2.0**32  # −ln q is rounded to whole grains, so that equal products tie exactly
_MOST_STEPS = 1_000_000  # of the search, about two seconds


@dataclass(frozen=True)
class CutSet:
    """Modes that together fail the system, none of which can be spared; and the chance that all occur."""

    modes: list[str]
    probability: float


def leading_cut_sets(diagram: Diagram, chances: Floats, count: int) -> list[CutSet]:
    """Up to `count` of them, most probable first. Those that cannot occur are left out.

    Every minimal cut set is the failed modes of one path to "fails", so paths are followed best first. For
    each mode taken as failed, a shadow follows the same path without it. When a shadow meets the path, that
    mode was not needed. A module taken as failed waits to be searched in the same way.

    With negation, each set fails the system while all other modes work, but may not be minimal.
    """
    cost, best = _costs(diagram, chances)
    level, low, high = diagram.level.data, diagram.low.data, diagram.high.data  # quicker to index
    first = {variable: nodes.start for variable, nodes in diagram.layers}
    mode_count = len(diagram.modes)
    newest_first = itertools.count(0, -1)
    found: list[CutSet] = []
    paths: list[tuple[float, int, int, list[int], tuple[int, ...], tuple[int, ...]]]
    paths = [(best[diagram.top], 0, diagram.top, [], (), ())]

    def follow(total: float, node: int, shadows: list[int], failed: tuple[int, ...], *modules: int) -> None:
        if total < math.inf and node not in shadows and FAILS not in shadows:
            kept = [shadow for shadow in shadows if shadow != WORKS]
            heapq.heappush(paths, (total, next(newest_first), node, kept, failed, modules))

    for _ in range(_MOST_STEPS):
        if not paths or len(found) == count or paths[0][0] == math.inf:
            break
        total, _, node, shadows, failed, modules = heapq.heappop(paths)
        if node == FAILS:
            if modules:
                follow(total, modules[0], [], failed, *modules[1:])
            else:
                names = sorted(diagram.modes[mode] for mode in failed)
                found.append(CutSet(names, math.prod(sorted(chances[list(failed)].tolist()))))
            continue
        variable = level[node]
        rest = total - best[node]
        for position, shadow in enumerate(shadows):
            while shadow >= first[variable] and level[shadow] != variable:  # modes that the path skips work
                shadow = shadows[position] = low[shadow]
        without = [low[shadow] if level[shadow] == variable else shadow for shadow in shadows]
        follow(rest + best[low[node]], low[node], without, failed, *modules)
        within = [high[shadow] if level[shadow] == variable else shadow for shadow in shadows]
        if variable < mode_count:
            failed = (*failed, variable)
        else:
            modules = (*modules, diagram.modules[variable - mode_count])
        follow(rest + cost[variable] + best[high[node]], high[node], [*within, low[node]], failed, *modules)
    return sorted(found, key=lambda cut: (-float(f"{cut.probability:.10g}"), len(cut.modes), cut.modes))


def _costs(diagram: Diagram, chances: Floats) -> tuple[list[float], memoryview]:
    """−ln of each variable's probability (a module's likeliest cut set), and the least from each node on."""
    with np.errstate(divide="ignore"):
        cost = np.round(-np.log(chances) * _GRAIN).tolist() + [0.0] * len(diagram.modules)
    best = np.zeros(len(diagram.level))
    best[WORKS] = math.inf
    for variable, nodes in diagram.layers:
        if variable >= len(chances):
            cost[variable] = float(best[diagram.modules[variable - len(chances)]])
        best[nodes] = np.minimum(best[diagram.low[nodes]], cost[variable] + best[diagram.high[nodes]])
    return cost, best.data
