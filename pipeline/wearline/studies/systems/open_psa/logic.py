"""A model's gates as a `Structure`."""

import graphlib
from dataclasses import replace
from xml.etree.ElementTree import Element

from wearline.core.errors import InputError
from wearline.core.notices import listed
from wearline.studies.systems.open_psa.definitions import EVENTS, Definition, Definitions
from wearline.studies.systems.open_psa.files import (
    children,
    content,
    name_of,
    truth,
    unsupported,
    whole_number,
)
from wearline.system import Gate, Structure

_REFERENCES = (*EVENTS, "event")
_CONNECTIVES = ("and", "or", "not", "nand", "nor", "xor", "iff", "imply", "atleast", "cardinality")
_ARGUMENTS = {"not": 1, "imply": 2}
Input = str | int  # a mode's name, or a gate's position


def read_structure(definitions: Definitions, top: str | None) -> Structure:
    targets: dict[Element, Definition | None] = {}
    inputs: dict[Definition, list[Definition]] = {}
    for gate in definitions.of_kind("gate"):
        with gate.blamed():
            references = (one for one in gate.element.iter() if one.tag in _REFERENCES)
            found = {reference: definitions.resolve(reference, gate.scope) for reference in references}
        inputs[gate] = [one for one in found.values() if one and one.kind == "gate"]
        targets.update(found)
    builder = _Builder(targets)
    for gate in _in_order(inputs, top):
        builder.define(gate)
    return Structure(builder.gates)


def _in_order(inputs: dict[Definition, list[Definition]], top: str | None) -> list[Definition]:
    """The top gate and those below it, inputs first."""
    if not inputs:
        raise InputError("the model defines no gate", "Add a <define-fault-tree> with a <define-gate>")
    try:
        order = list(graphlib.TopologicalSorter(inputs).static_order())
    except graphlib.CycleError as error:
        loop = listed((gate.name for gate in error.args[1]), 8, str)
        raise InputError(f"gates feed one another in a cycle: {loop}", "Break the cycle") from None
    tops = set(inputs).difference(*inputs.values())
    named = {gate for gate in inputs if top in (gate.name, ".".join([*gate.scope, name_of(gate.element)]))}
    needed = tops if top is None else named
    if len(needed) != 1:
        cause = "the model has several top gates" if top is None else f"there is no gate {top!r}"
        raise InputError(cause, f"Set `top` to one of: {listed(sorted(gate.name for gate in tops), 10, str)}")
    for gate in reversed(order):
        if gate in needed:
            needed.update(inputs[gate])
    return [gate for gate in order if gate in needed]


class _Builder:
    """Every connective becomes gates that count their failed inputs."""

    def __init__(self, targets: dict[Element, Definition | None]) -> None:
        self.gates: list[Gate] = []
        self._targets = targets
        self._positions: dict[Definition, int] = {}

    def define(self, event: Definition) -> int:
        """A gate, whose input gates are already defined, or a house event."""
        with event.blamed():
            if event.kind == "gate":
                formula = content(event.element)
            else:
                formula = (
                    content(event.element) if children(event.element) else Element("constant", value="0")
                )
                if formula.tag != "constant":
                    raise unsupported(formula, "Give a house event a <constant>")
            made = self._input(formula)
        if formula.tag in _REFERENCES:
            self._count(1, None, [made])
        self.gates[-1] = replace(self.gates[-1], name=event.name)
        self._positions[event] = len(self.gates) - 1
        return self._positions[event]

    def _input(self, formula: Element) -> Input:
        if formula.tag in _REFERENCES:
            target = self._targets[formula]
            if target is None or target.kind == "basic-event":
                return target.name if target else name_of(formula)
            return self._positions[target] if target in self._positions else self.define(target)
        if formula.tag == "constant":
            return self._count(0 if truth(formula) else 1, None, [])
        if formula.tag not in _CONNECTIVES:
            raise unsupported(formula, f"Use {', '.join(_CONNECTIVES)}, constant and references to events")
        inputs = [self._input(argument) for argument in children(formula)]
        if not inputs or len(inputs) != _ARGUMENTS.get(formula.tag, len(inputs)):
            remedy = f"Give it {_ARGUMENTS.get(formula.tag, 'at least 1')}"
            raise InputError(f"<{formula.tag}> has {len(inputs)} inputs", remedy)
        return self._connect(formula, inputs)

    def _connect(self, formula: Element, inputs: list[Input]) -> int:
        size = len(inputs)
        match formula.tag:
            case "and":
                return self._count(size, None, inputs)
            case "or":
                return self._count(1, None, inputs)
            case "not" | "nor":
                return self._count(0, 0, inputs)
            case "nand":
                return self._count(0, size - 1, inputs)
            case "imply":
                return self._count(1, None, [self._count(0, 0, inputs[:1]), inputs[1]])
            case "xor" | "iff":  # both are associative: xor is true for an odd count
                odd = self._count(1, 1, inputs[:2])
                for one in inputs[2:]:
                    odd = self._count(1, 1, [odd, one])
                return self._count(0, 0, [odd]) if formula.tag == "iff" and size % 2 == 0 else odd
        self._refuse_repeats(formula)
        least = whole_number(formula, "min")
        most = whole_number(formula, "max") if formula.tag == "cardinality" else size
        if not (formula.tag == "atleast") <= least <= min(most, size):
            remedy = "Give <atleast> a `min` from 1 to their number, and <cardinality> a `min` and a `max`"
            raise InputError(f"<{formula.tag}> cannot count that many of its {size} inputs", remedy)
        return self._count(least, most if most < size else None, inputs)

    def _refuse_repeats(self, formula: Element) -> None:
        def meaning(one: Element) -> object:
            if one.tag in _REFERENCES:
                return self._targets[one] or name_of(one)
            return one if one.tag == "constant" else (one.tag, *one.items(), *map(meaning, children(one)))

        seen: dict[object, Element] = {}
        for argument in children(formula):
            if seen.setdefault(meaning(argument), argument) is not argument:
                cause = f"<{formula.tag}> has the repeated argument {argument.get('name', argument.tag)!r}"
                raise InputError(cause, "One name is one event: give each redundant unit its own")

    def _count(self, least: int, most: int | None, inputs: list[Input]) -> int:
        modes = [one for one in inputs if isinstance(one, str)]
        self.gates.append(Gate(least, modes, [one for one in inputs if isinstance(one, int)], most))
        return len(self.gates) - 1
