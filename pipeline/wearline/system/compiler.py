"""Build the decision diagram of each module with OxiDD, in the first variable order that keeps it small."""

import threading
from array import array
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from typing import NamedTuple

import numpy as np
from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError

from wearline.core.arrays import Ints
from wearline.system.modules import ALWAYS, NEVER, Logic, Vote
from wearline.system.structure import too_large

# The nodes that an attempt may make, and how many orders get one. A bad order can cost a thousand times more
# than a good one, so all are tried cheaply before the one that got furthest has the full allowance.
ROUNDS = ((130_000, 3), (1_200_000, 3), (5_000_000, 1))
MOST_OPERATIONS = 2_000_000  # only votes among thousands of inputs come near it
_STACK_BYTES = 32 << 20  # OxiDD recurses once for each variable, beyond the stack of a small thread


class Nodes(NamedTuple):
    """The fields of a `Diagram`."""

    level: Ints
    low: Ints
    high: Ints
    roots: list[int]
    modules: list[int]


def build_nodes(logic: Logic, mode_count: int) -> Nodes:
    usual = threading.stack_size(_STACK_BYTES)
    try:
        with ThreadPoolExecutor(1) as thread:
            return thread.submit(_search, logic, mode_count).result()
    finally:
        threading.stack_size(usual)


def _search(logic: Logic, mode_count: int) -> Nodes:
    if sum(len(gate.inputs) * _counts_kept(gate) for gate in logic.gates.values()) > MOST_OPERATIONS:
        raise too_large("steps in counting the failed inputs of its gates", MOST_OPERATIONS)
    attempts = [_Attempt(logic, order) for order in _orders(logic)]
    for allowance, tried in ROUNDS:
        attempts.sort(key=lambda attempt: -attempt.gates_built)
        for attempt in attempts[:tried]:
            try:
                return attempt.run(allowance, mode_count)
            except DDMemoryError:
                continue
    raise too_large("nodes in building its decision diagram", ROUNDS[-1][0])


def _orders(logic: Logic) -> list[list[int]]:
    """Modes and modules depth first: large gates first, small gates first, and much-used gates first."""
    below: dict[int, int] = {}  # the variables under each gate, as bits
    for event, gate in logic.gates.items():
        if event not in logic.modules:
            below[event] = 0
            for one in gate.inputs:
                below[event] |= below.get(one, 1 << one)
    uses = {event: len(parents) for event, parents in logic.parents().items()}
    size = {event: below.get(event, 1).bit_count() for event in uses}
    keys = (
        lambda event: (-size[event], -uses[event]),
        lambda event: (event not in below, size[event], -uses[event]),
        lambda event: (event not in below, -uses[event]),
    )
    return [list(dict.fromkeys(event for event, _ in logic.walk(key) if event not in below)) for key in keys]


def _counts_kept(gate: Vote) -> int:
    size = len(gate.inputs)
    return min(gate.least, size - gate.least + 1) + min(gate.most + 1, size - gate.most)


class _Attempt:
    """One variable order. A module is a variable just above its own members."""

    def __init__(self, logic: Logic, order: list[int]) -> None:
        self._logic = logic
        self._order = order
        self.gates_built = 0

    def run(self, allowance: int, mode_count: int) -> Nodes:
        """Raises `DDMemoryError` beyond `allowance` nodes."""
        manager = BDDManager(allowance * 3 // 2, allowance // 4, threads=1)
        manager.add_vars(len(self._order))
        events = {event: manager.var(place) for place, event in enumerate(self._order)}
        events |= {NEVER: manager.false(), ALWAYS: manager.true()}
        modules: dict[int, BDDFunction] = {}
        self.gates_built = 0
        for event, gate in self._logic.gates.items():
            # From the bottom up, a series costs linear time.
            inputs = sorted((events[one] for one in gate.inputs), key=lambda one: -(one.node_level() or 0))
            result = _at_least(manager, gate.least, inputs, allowance)
            if gate.kind == "negating":
                result &= ~_at_least(manager, gate.most + 1, inputs, allowance)
            (modules if event in self._logic.modules else events)[event] = result
            self.gates_built += 1
        roots = [events[root] for root in self._logic.roots]
        numbers = {event: mode_count + place for place, event in enumerate(modules)}
        levels = np.array([numbers.get(event, event) for event in self._order], np.int64)
        place, low, high, found = _export(manager, [*roots, *modules.values()])
        level = np.concatenate([[-1, -1], levels[place[2:]]])
        return Nodes(level, low, high, found[: len(roots)], found[len(roots) :])


def _at_least(manager: BDDManager, needed: int, inputs: list[BDDFunction], allowance: int) -> BDDFunction:
    reached = [manager.true()] + [manager.false()] * needed  # by count, among the inputs so far
    for done, one in enumerate(inputs, 1):
        fewest = max(1, needed - (len(inputs) - done))
        for count in range(min(done, needed), fewest - 1, -1):
            reached[count] = one.ite(reached[count - 1], reached[count])
        # OxiDD collects garbage when it is nearly full, which slows it down long before it gives up.
        if manager.approx_num_inner_nodes() > allowance or manager.gc_count():
            raise DDMemoryError
    return reached[-1]


def _export(manager: BDDManager, roots: list[BDDFunction]) -> tuple[Ints, Ints, Ints, list[int]]:
    """Each node's place in the order and its two children, bottom up from false and true; and the roots."""
    nodes = list(dict.fromkeys([manager.false(), manager.true(), *roots]))
    met = {node: position for position, node in enumerate(nodes)}
    table = array("q", [manager.num_vars() + 1, 0, 0, manager.num_vars(), 0, 0])
    for node in islice(nodes, 2, None):  # the list grows as children are met
        table.append(node.node_level() or 0)
        for child in node.cofactors() or ():
            table.append(met.setdefault(child, len(nodes)))
            if len(met) > len(nodes):
                nodes.append(child)
    place, high, low = np.array(table).reshape(-1, 3).T
    rows = np.argsort(-place, kind="stable")
    number = np.argsort(rows)
    return place[rows], number[low[rows]], number[high[rows]], [int(number[met[root]]) for root in roots]
