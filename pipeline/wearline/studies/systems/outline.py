"""The top levels of a structure as a block diagram, with the risk in each block."""

from collections import deque
from collections.abc import Mapping

from wearline.results.systems import Outline
from wearline.system import Gate, Structure

_MOST_BLOCKS = 60  # more do not fit on a page
_MOST_MEMBERS = 24  # of one gate; those with the least risk become one block
_MOST_LEVELS = 6
Part = str | int  # a mode's name, or a gate's position


class Drawing:
    """Gates are opened level by level, the riskiest first, while there is room."""

    def __init__(
        self, structure: Structure, shares: Mapping[str, float], components: Mapping[str, str]
    ) -> None:
        self._gates = structure.gates
        self._components = components
        self._ranked = sorted(shares.items(), key=lambda item: -item[1])
        self._bits: dict[Part, int] = {mode: 1 << rank for rank, (mode, _) in enumerate(self._ranked)}
        for position, gate in enumerate(self._gates):
            self._bits[position] = self._modes_in([*gate.modes, *gate.gates])

    def draw(self) -> Outline:
        top = self._unwrapped(len(self._gates) - 1)
        root = self._closed([top])
        room = _MOST_BLOCKS
        waiting = deque([(top, root, 1)])
        while waiting:
            part, block, level = waiting.popleft()
            if isinstance(part, str):
                continue
            gate = self._gates[part]
            members = [*gate.modes, *map(self._unwrapped, gate.gates)]
            ranked = sorted(members, key=self._rank)
            rest = ranked[_MOST_MEMBERS - 1 :] if len(members) > _MOST_MEMBERS else []
            if not members:
                block["rule"] = "never fails" if gate.failures else "failed"
            if not members or min(len(members), _MOST_MEMBERS) > room or level > _MOST_LEVELS:
                continue
            shown = [(one, self._closed([one])) for one in (ranked[: -len(rest)] if rest else members)]
            inner = self._by_component(shown) if _is_series(gate) else [one for _, one in shown]
            block["members"] = [*inner, self._closed(rest)] if rest else inner
            block["series"] = _is_series(gate)
            block["rule"] = _rule(gate)
            room -= len(shown)
            waiting += [(*pair, level + 1) for pair in sorted(shown, key=lambda pair: self._rank(pair[0]))]
        return root

    def _unwrapped(self, part: Part) -> Part:
        """Past gates without a name that only pass on their one input."""
        while isinstance(part, int) and (gate := self._gates[part]).name is None and _is_series(gate):
            if len(gate.modes) + len(gate.gates) != 1:
                break
            part = gate.modes[0] if gate.modes else gate.gates[0]
        return part

    def _by_component(self, shown: list[tuple[Part, Outline]]) -> list[Outline]:
        """In a series, the modes of one component stand together under its name."""
        groups: dict[object, list[tuple[Part, Outline]]] = {}
        for place, (part, block) in enumerate(shown):
            groups.setdefault(self._components.get(str(part), place), []).append((part, block))
        return [
            self._closed([part for part, _ in group]) | {"name": key, "members": [one for _, one in group]}
            if isinstance(key, str) and key != group[0][0]
            else group[0][1]
            for key, group in groups.items()
        ]

    def _closed(self, parts: list[Part]) -> Outline:
        """One block for these parts, which tells of their leading mode."""
        bits = self._modes_in(parts)
        first = parts[0]
        leader, share = self._ranked[min(map(self._rank, parts))] if bits else (None, 0.0)
        name = None if parts[1:] else first if isinstance(first, str) else self._gates[first].name
        return Outline(
            name=name, modes=bits.bit_count(), leader=leader, share=share, series=True, rule=None, members=[]
        )

    def _modes_in(self, parts: list[Part]) -> int:
        bits = 0
        for part in parts:
            bits |= self._bits.get(part, 0)
        return bits

    def _rank(self, part: Part) -> int:
        """That of its leading mode, which is its lowest bit."""
        bits = self._bits[part]
        return (bits & -bits).bit_length() - 1 if bits else len(self._ranked)


def _is_series(gate: Gate) -> bool:
    return gate.failures == 1 and gate.most is None


def _rule(gate: Gate) -> str | None:
    """When it works, in words; None for a plain series or parallel block."""
    size = len(gate.modes) + len(gate.gates)
    if gate.most is None:
        return None if gate.failures in (1, size) else f"{size - gate.failures + 1} of {size} must work"
    count = f"exactly {gate.most}" if gate.most == gate.failures else f"{gate.failures} to {gate.most}"
    return "fails while all inside works" if gate.most == 0 else f"fails if {count} of {size} fail"
