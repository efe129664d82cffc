"""Read a coherent fault tree in the Open-PSA Model Exchange Format."""

import graphlib
import math
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import ParseError, iterparse

from wearline.core.errors import InputError
from wearline.system import Gate, Structure
from wearline.system.structure import MOST_NESTING, too_large

MOST_BYTES = 10_000_000
MOST_ELEMENTS = 300_000
_CONTAINERS = ("define-fault-tree", "model-data")
_EVENTS = ("define-gate", "define-basic-event", "define-house-event")
_REFERENCES = ("gate", "basic-event", "house-event", "event")
_UNITS = (None, "bool", "int", "float", "demands", "hours", "hours-1")
_LOGIC = "Use <and>, <or>, <atleast>, <constant> and references to events"
_VALUES = "Use <float>, <parameter> or <exponential>, or give the event a row in the modes table"


class FaultTree:
    """A file's structure, with the probabilities of its basic events on request."""

    def __init__(self, path: Path, top: str | None = None) -> None:
        self._events: dict[str, Element] = {}
        self._parameters: dict[str, Element] = {}
        self._gates: list[Gate] = []
        self._positions: dict[str, int] = {}
        self._collect(_parse(path))
        for name in self._in_order(top):
            self._positions[name] = self._add(_content(self._events[name]), name)
        self.structure = Structure(self._gates)

    def quantifies(self, event: str) -> bool:
        """Whether the file gives the basic event a probability."""
        return event in self._events and bool(_children(self._events[event]))

    def probability(self, event: str, mission_time: float | None) -> float:
        expression = self._resolve(_content(self._events[event]))
        if expression.tag == "exponential" and len(expression) == 2:
            rate, time = (self._number(self._resolve(part), event, mission_time) for part in expression)
            value = -math.expm1(-rate * time) if min(rate, time) >= 0 else -1.0
        else:
            value = self._number(expression, event, mission_time)
        if not 0 <= value <= 1:
            raise InputError(f"the probability of {event!r} lies outside [0, 1]", "Correct it")
        return value

    def _collect(self, container: Element) -> None:
        for element in _children(container):
            if element.tag in _CONTAINERS:
                self._collect(element)
                continue
            if element.tag not in (*_EVENTS, "define-parameter"):
                remedy = "Keep to gates, basic events, house events and parameters"
                raise _unsupported(element, container.get("name", container.tag), remedy)
            known = self._events if element.tag in _EVENTS else self._parameters
            if known.setdefault(_name(element), element) is not element:
                raise InputError(f"{_name(element)!r} is defined twice", "Rename or remove one")

    def _in_order(self, top: str | None) -> list[str]:
        """The top gate and those below it, inputs first."""
        gates = {name: event for name, event in self._events.items() if event.tag == "define-gate"}
        inputs = {name: [n for n in _references(gate) if n in gates] for name, gate in gates.items()}
        try:
            order = list(graphlib.TopologicalSorter(inputs).static_order())
        except graphlib.CycleError as error:
            loop = " → ".join(error.args[1][:8])
            raise InputError(f"gates feed one another in a cycle: {loop}", "Break the cycle") from None
        tops = sorted(set(gates).difference(*inputs.values()))
        if not gates:
            raise InputError("the file defines no gate", "Add a <define-fault-tree> with a <define-gate>")
        if top not in gates and (top is not None or len(tops) > 1):
            cause = "the file has several top gates" if top is None else f"there is no gate {top!r}"
            raise InputError(cause, f"Set `top` to one of: {', '.join(tops[:10])}")
        needed = {top or tops[0]}
        for name in reversed(order):
            if name in needed:
                needed.update(inputs[name])
        return [name for name in order if name in needed]

    def _add(self, formula: Element, owner: str) -> int:
        """Append the gates of a formula, and return the position of its own."""
        if formula.tag == "constant":
            if formula.get("value") not in ("true", "false", "1", "0"):
                raise InputError(f"the <constant> in {owner!r} is not true or false", "Correct its `value`")
            self._gates.append(Gate(0 if formula.get("value") in ("true", "1") else 1, [], []))
            return len(self._gates) - 1
        if formula.tag not in ("and", "or", "atleast", *_REFERENCES):
            raise _unsupported(formula, owner, _LOGIC)
        arguments = [formula] if formula.tag in _REFERENCES else _children(formula)
        modes, gates = [], []
        for argument in arguments:
            kind = self._kind(argument, owner)
            if kind == "basic-event":
                modes.append(_name(argument))
            elif kind == "gate":
                gates.append(self._positions[_name(argument)])
            elif kind == "house-event":
                gates.append(self._add(_constant(self._events[_name(argument)]), _name(argument)))
            else:
                gates.append(self._add(argument, owner))
        self._gates.append(Gate(_failures_needed(formula, len(arguments), owner), modes, gates))
        return len(self._gates) - 1

    def _kind(self, argument: Element, owner: str) -> str:
        """What a reference points to. A basic event may be left for the modes table to define."""
        if argument.tag not in _REFERENCES:
            return "formula"
        name = _name(argument)
        kind = self._events[name].tag.removeprefix("define-") if name in self._events else "basic-event"
        if (stated := argument.get("type", argument.tag)) not in (kind, "event"):
            raise InputError(
                f"{owner!r} uses the {stated} {name!r}, which is not defined as one", "Define it"
            )
        return kind

    def _resolve(self, expression: Element) -> Element:
        for _ in range(MOST_NESTING):
            if expression.tag != "parameter":
                return expression
            name = _name(expression)
            if name not in self._parameters:
                raise InputError(f"the parameter {name!r} is not defined", "Define it")
            if (unit := self._parameters[name].get("unit")) not in _UNITS:
                raise InputError(f"the unit {unit!r} of {name!r} is not supported", "Convert it to hours")
            expression = _content(self._parameters[name])
        raise InputError("parameters refer to one another without end", "Give each a <float>")

    @staticmethod
    def _number(expression: Element, event: str, mission_time: float | None) -> float:
        if expression.tag in ("system-mission-time", "mission-time"):
            if mission_time is None:
                raise InputError(f"{event!r} uses <{expression.tag}>", "Set `mission_time`")
            return mission_time
        if expression.tag not in ("float", "int"):
            raise _unsupported(expression, event, _VALUES)
        try:
            return float(expression.get("value", ""))
        except ValueError:
            raise InputError(f"the `value` of {event!r} is not a number", "Write it like 1.5e-3") from None


def _parse(path: Path) -> Element:
    """Parse without entities, stopping as soon as a limit is passed."""
    if path.stat().st_size > MOST_BYTES:
        raise too_large("bytes", MOST_BYTES)
    depth = elements = 0
    try:
        with path.open("rb") as stream:
            for event, element in iterparse(stream, ("start", "end")):
                depth += 1 if event == "start" else -1
                elements += event == "start"
                if depth > MOST_NESTING:
                    raise too_large("levels of nesting", MOST_NESTING)
                if elements > MOST_ELEMENTS:
                    raise too_large("XML elements", MOST_ELEMENTS)
                element.tag = element.tag.rpartition("}")[2]
    except InputError:
        raise
    except DefusedXmlException:
        raise InputError("XML entities are not supported", "Remove the <!DOCTYPE> and its entities") from None
    except (ParseError, ValueError, LookupError) as error:
        row = error.position[0] if isinstance(error, ParseError) else None
        raise InputError(f"not valid XML: {error}", "Correct it, and save it as UTF-8", row=row) from None
    if element.tag != "opsa-mef":
        raise InputError(f"the root element is <{element.tag}>, not <opsa-mef>", "Export it as Open-PSA MEF")
    return element


def _failures_needed(formula: Element, arguments: int, owner: str) -> int:
    stated = formula.get("min", "").strip()
    needed = {"and": arguments, "atleast": int(stated) if stated.isdecimal() and len(stated) < 9 else 0}
    if not 1 <= needed.get(formula.tag, 1) <= arguments:
        cause = f"the <{formula.tag}> in {owner!r} has {arguments} inputs"
        raise InputError(cause, "Give it inputs, and <atleast> a `min` from 1 to their number")
    return needed.get(formula.tag, 1)


def _children(element: Element) -> list[Element]:
    return [child for child in element if child.tag not in ("label", "attributes")]


def _content(definition: Element) -> Element:
    children = _children(definition)
    if len(children) != 1:
        cause = f"{_name(definition)!r} holds {len(children)} formulas or expressions"
        raise InputError(cause, "Give it exactly one")
    return children[0]


def _constant(house_event: Element) -> Element:
    content = _content(house_event)
    if content.tag != "constant":
        raise _unsupported(content, _name(house_event), "Give a house event a <constant>")
    return content


def _references(gate: Element) -> Iterator[str]:
    return (_name(element) for element in gate.iter() if element.tag in _REFERENCES)


def _name(element: Element) -> str:
    name = element.get("name", "").strip()
    if not name:
        raise InputError(f"a <{element.tag}> has no name", "Add its `name`")
    return name


def _unsupported(element: Element, owner: str, remedy: str) -> InputError:
    return InputError(f"the Open-PSA construct <{element.tag}> in {owner!r} is not supported", remedy)
