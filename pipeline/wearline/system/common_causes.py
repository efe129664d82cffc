"""Common-cause groups: each member's probability is split into its own failure and those that it shares."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from wearline.core.errors import InputError
from wearline.core.notices import Notice, listed, warning
from wearline.system.assessment import Assessment
from wearline.system.cut_sets import leading_cut_sets
from wearline.system.diagram import Diagram
from wearline.system.formulas import Formula
from wearline.system.modes import Mode
from wearline.system.structure import MOST_MODES, Gate, Structure, too_large

_NONE = Formula(0.0)
EXAMINED = 100  # leading cut sets that are searched for redundancy without a common cause
_USUAL_BETA = 0.1  # the usual screening value for alike units
_MATERIAL = 0.1  # of the failure probability: a common cause that could add less goes unremarked


@dataclass(frozen=True)
class CommonCause:
    """`shares[k − 1]` is the part of a member's probability that goes to each one event of k members."""

    name: str
    members: list[str]
    shares: list[Formula]

    def __post_init__(self) -> None:
        if not 2 <= len(self.members) == len(set(self.members)):
            cause = f"the common-cause group {self.name!r} has too few members, or one twice"
            raise InputError(cause, "List two or more modes, each once")
        if sum(math.comb(len(self.members), size) for size, _ in self._levels()) > MOST_MODES:
            raise too_large(f"events in the common-cause group {self.name!r}", MOST_MODES)

    @classmethod
    def of(cls, name: str, members: list[str], model: str, factors: Sequence[Formula]) -> Self:
        """By one of Open-PSA's models. MGL's factors start at level 2, alpha's and phi's at 1."""
        others = len(members) - 1
        if model == "beta-factor":
            shares = [Formula.of("sub", 1.0, factors[0]), *[_NONE] * (others - 1), factors[0]]
        elif model == "MGL":
            shares = [
                Formula.of("mul", 1 / math.comb(others, k), *factors[:k], Formula.of("sub", 1.0, further))
                for k, further in enumerate([*factors, _NONE])
            ]
        elif model == "alpha-factor":
            total = Formula.of("add", *(Formula.of("mul", k, alpha) for k, alpha in enumerate(factors, 1)))
            shares = [
                Formula.of("div", alpha, total, math.comb(others, k) / (k + 1))
                for k, alpha in enumerate(factors)
            ]
        else:
            shares = list(factors)
        return cls(name, members, shares)

    def events(self) -> Iterator[tuple[str, tuple[str, ...], Formula]]:
        """The name, members and share of each event that fails several members at once."""
        for size, share in self._levels():
            for failed in itertools.combinations(self.members, size):
                which = "" if size == len(self.members) else f" ({' + '.join(failed)})"
                yield f"common cause of {self.name}{which}", failed, share

    def _levels(self) -> list[tuple[int, Formula]]:
        return [(size, share) for size, share in enumerate(self.shares[1:], 2) if share.value]


def join_causes(structure: Structure, groups: Sequence[CommonCause]) -> Structure:
    """The structure in which each member fails on its own or by any event that it shares."""
    used = set(structure.modes)
    causes: dict[str, list[str]] = {}
    for member, count in Counter(member for group in groups for member in group.members).items():
        if count > 1:
            raise InputError(f"{member!r} is in {count} common-cause groups", "Keep it in one")
    for group in groups:
        for name, failed, _ in group.events():
            for member in filter(used.__contains__, failed):
                causes.setdefault(member, [member]).append(name)
    if not causes:
        return structure
    places = {member: place for place, member in enumerate(causes)}
    shift = len(causes)
    gates = [Gate(1, events, []) for events in causes.values()]
    for gate in structure.gates:
        inner = [places[mode] for mode in gate.modes if mode in places] + [at + shift for at in gate.gates]
        gates.append(replace(gate, modes=[mode for mode in gate.modes if mode not in places], gates=inner))
    return Structure(gates, {phase: at + shift for phase, at in structure.phases.items()})


def split_modes(modes: Sequence[Mode], groups: Sequence[CommonCause]) -> list[Mode]:
    """The modes of `join_causes`. Each member keeps its name, for its failure alone.

    Members may differ. A shared event cannot be likelier than the least likely of them, so it is a share of
    that one's probability, and each member gives up the same amount.
    """
    split = {mode.name: mode for mode in modes}
    for group in groups:
        members = [split[name] for name in group.members if name in split]
        least = min(members, key=lambda mode: (mode.probability, not mode.sources, mode.name))
        shared = Formula.of("sub", 1.0, group.shares[0])
        for member in members:
            ratio = least.probability / member.probability if member.probability else 1.0
            own = Formula.of("sub", 1.0, Formula.of("mul", shared, ratio))
            split[member.name] = Mode.from_formula(member.name, own, member.evidence, member)
        for name, _, share in group.events():
            split[name] = Mode.from_formula(name, share, "common cause", least)
    return list(split.values())


def assumed_independence(
    result: Assessment, diagram: Diagram, groups: Sequence[CommonCause]
) -> Iterator[Notice]:
    """Warn if the result rests on a cut set of several modes that no group touches.

    A beta factor on such a set would add that share of its least likely mode's probability.
    """
    points = {item.mode.name: item.mode.probability for item in result.importance}
    chances = np.array([points[name] for name in diagram.modes])
    covered = {member for group in groups for member in group.members}
    covered.update(name for group in groups for name, _, _ in group.events())
    added = {
        tuple(cut.modes): _USUAL_BETA * min(points[mode] for mode in cut.modes)
        for cut in result.cut_sets or leading_cut_sets(diagram, chances, EXAMINED)
        if len(cut.modes) > 1 and covered.isdisjoint(cut.modes)
    }
    if added and max(added.values()) >= _MATERIAL * result.failure_probability:
        modes = max(added, key=added.__getitem__)
        names = " and ".join(modes) if len(modes) <= 3 else listed(modes, show=str)
        yield warning(
            "independence_assumed",
            f"The result rests on {names} failing independently, which overstates reliability if they share "
            f"a cause: a beta factor of {_USUAL_BETA:g} would add about {added[modes]:.2g} to the failure "
            f"probability of {result.failure_probability:.2g}. State their beta factor in `common_causes`, "
            "as 0 if they share none.",
        )
