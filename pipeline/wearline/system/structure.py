"""How failure modes combine into the failure of a system."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

from wearline.core.errors import InputError

MOST_MODES = 5_000
MOST_INPUTS = 100_000  # over all gates
MOST_NESTING = 100  # of blocks or formulas written inside one another
MOST_DEPTH = 5_000  # of gates that feed one another
MOST_PHASES = 50
_FORMS = "Write a mode's name, {series: [...]}, {parallel: [...]} or {k: 2, of: [...]}"


@dataclass(frozen=True)
class Gate:
    """A gate of a fault tree, which fails when at least `failures` of its inputs do: 1 is OR, and all AND.

    Its inputs are `modes`, by name, and `gates`, as positions of earlier ones in the structure. With `most`,
    it fails only while no more inputs than that do, so that 0 for both is NOT. `name` is for drawings.

    Examples
    --------
    >>> from wearline.system import Diagram, Gate, Structure
    >>> both = Gate(failures=2, modes=["main_pump", "standby_pump"], gates=[])
    >>> Diagram.from_structure(Structure([both])).failure([0.1, 0.1]).round(4).tolist()
    [0.01]
    """

    failures: int
    modes: list[str]
    gates: list[int]
    most: int | None = None
    name: str | None = None


@dataclass(frozen=True)
class Structure:
    """A fault tree as a flat list of gates, inputs first. The last gate is the system's failure.

    A mode's name is one event wherever it appears. `phases` has the position of each mission phase's gate.
    Over 5,000 modes, 100,000 gate inputs, 5,000 levels of gates or 50 phases raise `InputError`.

    Examples
    --------
    >>> from wearline.system import Structure
    >>> Structure.from_blocks(["igniter", {"parallel": ["valve_a", "valve_b"]}]).modes
    ['igniter', 'valve_a', 'valve_b']
    """

    gates: list[Gate]
    phases: dict[str, int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        depths: list[int] = []
        for gate in self.gates:
            depths.append(1 + max((depths[inner] for inner in gate.gates), default=0))
        for what, size, limit in (
            ("gate inputs", sum(len(gate.modes) + len(gate.gates) for gate in self.gates), MOST_INPUTS),
            ("levels of gates", max(depths), MOST_DEPTH),
            ("failure modes", len(self.modes), MOST_MODES),
            ("phases", len(self.phases), MOST_PHASES),
        ):
            if size > limit:
                raise too_large(what, limit)

    @property
    def modes(self) -> list[str]:
        """Mode names, depth first from the top, which keeps related modes together."""
        found: dict[str, None] = {}
        seen = set()
        waiting = [len(self.gates) - 1]
        while waiting:
            position = waiting.pop()
            if position not in seen:
                seen.add(position)
                found.update(dict.fromkeys(self.gates[position].modes))
                waiting.extend(reversed(self.gates[position].gates))
        return list(found)

    @classmethod
    def from_blocks(cls, blocks: object) -> Self:
        """Read a block diagram: mode names in nested `series`, `parallel` and `k`-`of` blocks, or `phases`.

        `{"k": 2, "of": [...]}` works while at least two of its members work. A list is a series.
        """
        gates: list[Gate] = []
        allowance = iter(range(MOST_INPUTS))
        if not (isinstance(blocks, Mapping) and set(blocks) == {"phases"}):
            _add_block([blocks], gates, allowance, 0)
            return cls(gates)
        if not isinstance(blocks["phases"], Mapping) or not blocks["phases"]:
            raise InputError("`phases` must map each phase's name to its blocks", _FORMS)
        phases = {}
        for name, block in blocks["phases"].items():
            phases[str(name)] = _add_block([block], gates, allowance, 0)
            gates[-1] = replace(gates[-1], name=str(name))
        return cls([*gates, Gate(1, [], list(phases.values()))], phases)


def too_large(what: str, limit: int) -> InputError:
    """The refusal of a structure that has more than `limit` of `what`."""
    return InputError(
        f"the structure exceeds the limit of {limit:,} {what}",
        "Assess independent subsystems as studies of their own, and enter each as one mode",
    )


def _add_block(block: object, gates: list[Gate], allowance: Iterator[int], nesting: int) -> int:
    if nesting > MOST_NESTING:
        raise too_large("levels of nesting", MOST_NESTING)
    members, working = _members(block)
    modes = []
    inner = []
    for member in members:
        if next(allowance, None) is None:  # YAML aliases can make a short text stand for a vast tree
            raise too_large("gate inputs", MOST_INPUTS)
        if isinstance(member, str | int) and not isinstance(member, bool):
            modes.append(str(member).strip())
        else:
            inner.append(_add_block(member, gates, allowance, nesting + 1))
    if working < len(members) and len(set(modes)) < len(modes):
        twice = next(mode for mode in modes if modes.count(mode) > 1)
        raise InputError(
            f"the structure lists {twice!r} as its own spare, but one name is one event",
            "Give each redundant unit a name and a row of its own",
        )
    gates.append(Gate(len(members) - working + 1, modes, inner))
    return len(gates) - 1


def _members(block: Any) -> tuple[list[object], int]:
    """A block's members, and how many of them must work."""
    if isinstance(block, list):
        block = {"series": block}
    if not isinstance(block, Mapping):
        raise InputError(f"the structure holds {block!r:.40}, which is neither a name nor a block", _FORMS)
    if set(block) not in ({"series"}, {"parallel"}, {"k", "of"}):
        keys = ", ".join(map(str, block))
        remedy = "A beta factor goes under `common_causes` in params.yaml" if "beta" in block else _FORMS
        raise InputError(f"the structure has a block with the keys {keys!r:.80}", remedy)
    key = next(key for key in block if key != "k")
    members = block[key]
    if not isinstance(members, list) or not members:
        raise InputError(f"`{key}` in the structure needs a list of members", _FORMS)
    working = block["k"] if key == "of" else len(members) if key == "series" else 1
    if type(working) is not int or not 1 <= working <= len(members):
        raise InputError(
            f"`k` in the structure must be a whole number from 1 to {len(members)}",
            "It counts the members that must work",
        )
    return members, working
