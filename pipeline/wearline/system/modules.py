"""A structure simplified and cut into independent modules, which keeps its decision diagram small."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

from wearline.system.structure import Structure

NEVER, ALWAYS = -1, -2  # events that are constants
_PASSES = 4  # of merging and grouping; later ones find next to nothing


class Vote(NamedTuple):
    """A gate that fails when from `least` to `most` of its inputs do."""

    least: int
    most: int
    inputs: tuple[int, ...]

    @property
    def kind(self) -> str:
        if self.most < len(self.inputs):
            return "negating"
        return "or" if self.least == 1 else "and" if self.least == self.most else "voting"

    @classmethod
    def of(cls, kind: str, inputs: list[int]) -> "Vote":
        """An "and" or an "or", to which a repeated input adds nothing."""
        distinct = tuple(dict.fromkeys(inputs))
        return cls(1 if kind == "or" else len(distinct), len(distinct), distinct)


class Logic:
    """Events are numbers: first the modes in the order of `structure.modes`, then the gates.

    `roots` are the system's event and each phase's. A module is a gate without negation whose descendants
    feed nothing outside it, so that its parents can treat it as one mode.
    """

    def __init__(self, structure: Structure) -> None:
        numbers = {mode: number for number, mode in enumerate(structure.modes)}
        self.gates: dict[int, Vote] = {}
        self._known: dict[tuple[int, ...], int] = {}
        self._next = len(numbers)
        events: list[int] = []
        for gate in structure.gates:
            inputs = [numbers.get(mode, NEVER) for mode in gate.modes] + [events[at] for at in gate.gates]
            events.append(
                self._simplest(gate.failures, len(inputs) if gate.most is None else gate.most, inputs)
            )
        self.roots = [events[-1], *(events[at] for at in structure.phases.values())]
        self._find_modules()
        for _ in range(_PASSES):
            self._merge_like_gates()
            grouped = self._group_inputs()
            self._find_modules()
            if not grouped:
                break

    @property
    def coherent(self) -> bool:
        """Whether no gate negates, so that a failure can never help."""
        return all(gate.kind != "negating" for gate in self.gates.values())

    def walk(self, key: Callable[[int], tuple[int, ...]] | None = None) -> Iterator[tuple[int, bool]]:
        """Depth first with inputs sorted by `key`: each event when met, and with True when first finished."""
        seen = set()
        waiting = [(root, False) for root in reversed(self.roots) if root >= 0]
        while waiting:
            event, finished = waiting.pop()
            yield event, finished
            if event not in seen:
                seen.add(event)
                waiting.append((event, True))
                inputs = self.gates[event].inputs if event in self.gates else ()
                waiting += [(one, False) for one in reversed(sorted(inputs, key=key) if key else inputs)]

    def parents(self) -> dict[int, list[int]]:
        """The gates that each event feeds. A root also feeds `ALWAYS`, which stands for the outside."""
        parents = defaultdict(list, {root: [ALWAYS] for root in self.roots})
        for event, gate in self.gates.items():
            for one in gate.inputs:
                parents[one].append(event)
        return parents

    def _simplest(self, least: int, most: int, inputs: list[int]) -> int:
        """The event of a gate, once constants, repeats and double negations are gone."""
        failed = inputs.count(ALWAYS)
        inputs = [one for one in inputs if one >= 0]
        gate = Vote(max(least - failed, 0), min(most - failed, len(inputs)), tuple(inputs))
        if gate.least > gate.most:
            return NEVER
        if gate.least == 0 and gate.most == len(inputs):
            return ALWAYS
        if gate.kind in ("and", "or"):
            gate = Vote.of(gate.kind, inputs)
        if len(gate.inputs) == 1:
            inner = self.gates.get(inputs[0])
            if gate.least or (inner and len(inner.inputs) == 1):
                return inner.inputs[0] if inner and not gate.least else inputs[0]
        key = (gate.least, gate.most, *sorted(gate.inputs))
        if key not in self._known:
            self._known[key] = self._add(gate)
        return self._known[key]

    def _add(self, gate: Vote) -> int:
        self.gates[self._next] = gate
        self._next += 1
        return self._next - 1

    def _merge_like_gates(self) -> None:
        """An "or" that feeds only an "or" becomes part of it, and the same for "and"."""
        parents = self.parents()
        for event, gate in list(self.gates.items()):
            if gate.kind in ("and", "or"):
                inputs: list[int] = []
                for one in gate.inputs:
                    alike = one in self.gates and self.gates[one].kind == gate.kind and len(parents[one]) == 1
                    inputs += self.gates.pop(one).inputs if alike else [one]
                self.gates[event] = Vote.of(gate.kind, inputs)

    def _group_inputs(self) -> bool:
        """Modes and modules that feed the same gates, all "or" or all "and", become one new module."""
        groups = defaultdict(list)
        for event, parents in self.parents().items():
            if (event in self.modules or event not in self.gates) and ALWAYS not in parents:
                groups[tuple(parents)].append(event)
        grouped = False
        for owners, members in groups.items():
            kinds = {self.gates[owner].kind for owner in owners} if len(members) > 1 else set()
            if kinds in ({"and"}, {"or"}) and any(len(self.gates[o].inputs) > len(members) for o in owners):
                kind = kinds.pop()
                grouped = True
                module = dict.fromkeys(members, self._add(Vote.of(kind, members)))
                for owner in owners:
                    self.gates[owner] = Vote.of(kind, [module.get(i, i) for i in self.gates[owner].inputs])
        return grouped

    def _find_modules(self) -> None:
        """Dutuit and Rauzy's test: a module's descendants are met only while it is being walked.

        It also leaves `gates` with only those in use, inputs first.
        """
        first: dict[int, int] = {}
        last: dict[int, int] = {}
        done: dict[int, int] = {}
        for clock, (event, finished) in enumerate(self.walk()):
            first.setdefault(event, clock)
            last[event] = clock
            if finished:
                done[event] = clock
        self.gates = {event: self.gates[event] for event in done if event in self.gates}
        self.modules: set[int] = set()
        negating: set[int] = set()
        for event, gate in self.gates.items():
            earliest, latest = min(first[one] for one in gate.inputs), max(last[one] for one in gate.inputs)
            if gate.kind == "negating" or not negating.isdisjoint(gate.inputs):
                negating.add(event)  # as a module it might be near certain, and 1 − q would lose its digits
            elif first[event] < earliest and latest < done[event]:
                self.modules.add(event)
            first[event], last[event] = min(first[event], earliest), max(last[event], latest)
