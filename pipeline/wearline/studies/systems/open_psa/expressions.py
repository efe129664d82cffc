"""A model's expressions as formulas, with their units of time reconciled."""

import math
from xml.etree.ElementTree import Element

from wearline.core.errors import InputError
from wearline.core.notices import Notice, critical, note, warning
from wearline.core.time_units import TimeUnit
from wearline.studies.systems.open_psa.definitions import Definition, Definitions
from wearline.studies.systems.open_psa.files import children, content, truth, unsupported
from wearline.system.formulas import OPERATORS, Formula
from wearline.system.structure import MOST_NESTING

_YEAR = 8760.0  # hours, as safety assessments count it
# Each unit's clock in hours, and whether it is a time (1) or a rate (−1).
_UNITS = {
    "hours": (1.0, 1),
    "hours-1": (1.0, -1),
    "years": (_YEAR, 1),
    "years-1": (_YEAR, -1),
    "fit": (1e9, -1),
}
_TIMELESS = ("bool", "int", "float", "demands")
_MISSION = ("system-mission-time", "mission-time")
_PARTS = {"switch": "case", "histogram": "bin"}  # the pairs that these hold
_NAMES = {name for name, _ in OPERATORS}
_VALUES = "Write it with numbers, parameters, arithmetic, built-ins and deviates"
# The arguments that are rates, by built-in and number of arguments.
_RATES = {
    ("exponential", 2): slice(1),
    ("exponential", 4): slice(1, 3),
    ("GLM", 4): slice(1, 3),
    ("periodic-test", 4): slice(1),
    ("periodic-test", 5): slice(2),
    ("periodic-test", 11): slice(3),
}
_CERTAIN = 1 - 1e-9  # an event this likely has a rate that was not meant to be hourly
_PLAIN_RATE = warning(
    "plain_rate_is_hourly",
    "a rate without a unit is hourly, so the plain numbers count in hours although other arguments state "
    "years. If they do not, give each a parameter with its `unit`.",
)
_YEARLY_RATE = critical(
    "plain_rate_taken_as_yearly",
    "a rate without a unit is hourly by the standard, but the event would then be certain, so it was read as "
    "yearly like the other arguments. Give it a parameter with its `unit`.",
)
_CAVEATS = {
    "GLM": warning(
        "repairable_at_mission_end",
        "<GLM> gives the chance that a repaired part is down at the mission's end, not at any time in it.",
    ),
    "periodic-test": warning(
        "tested_at_mission_end",
        "<periodic-test> gives the chance that a part is down at the mission's end, which depends on the "
        "time since its last test. It is not the average over the mission.",
    ),
    "histogram": warning(
        "histogram_meaning",
        "<histogram> is read as Open-PSA defines it: a bin's width is its chance, and its second number "
        "its value. SCRAM reads that number as a weight; write such a deviate another way.",
    ),
}


class Expressions:
    """An expression is evaluated on one clock, to which each quantity that states its unit is converted.

    The clock is that of the parameter being defined. For an event it is years if that is all that its
    expression states and no rate lacks a unit. Otherwise it is hours, as Open-PSA's rates are hourly.
    """

    def __init__(self, definitions: Definitions, mission_time: float | None, time_unit: str | None) -> None:
        self.notices: list[Notice] = []  # with repeats
        self.time_unit = time_unit  # hours, if it was not known and the model states them
        self._definitions = definitions
        self._mission = mission_time
        self._unit = TimeUnit.named(time_unit) if time_unit else None
        self._parameters: dict[tuple[Definition, float], Formula] = {}
        self._stated: dict[Element, set[tuple[float, int]]] = {}
        self._plain_rates: dict[Element, bool] = {}
        self._sources: dict[Element, str] = {}

    def read(self, holder: Element, owner: Definition) -> Formula:
        """The expression inside `holder`, which is `owner` or a part of it."""
        with owner.blamed():
            expression = content(holder)
            clocks = self._clocks(expression, owner, 0)
            if clocks != {_YEAR}:
                return self._formula(expression, owner, 1.0, clocks, 0)
            if not self._has_plain_rate(expression, owner):
                text = "Where an expression states only years, its plain numbers count in years too."
                self.notices.append(note("numbers_in_years", text))
                return self._formula(expression, owner, _YEAR, clocks, 0)
            hourly = self._formula(expression, owner, 1.0, clocks, 0)
            if hourly.value < _CERTAIN:
                self.notices.append(_PLAIN_RATE.about(owner.name))
                return hourly
            self.notices.append(_YEARLY_RATE.about(owner.name))
            return self._formula(expression, owner, _YEAR, clocks, 0)

    def _has_plain_rate(self, element: Element, owner: Definition) -> bool:
        """Whether a rate states no unit: one of a built-in, or the factor on a time in a formula by hand."""
        if element.tag == "parameter":
            parameter, unit = self._parameter(element, owner)
            return not unit and self._has_plain_rate(content(parameter.element), parameter)
        if element not in self._plain_rates:
            arguments = children(element)
            rates = arguments[_RATES.get((element.tag, len(arguments)), slice(0))]
            is_plain = any(not self._units(rate, owner, 0) for rate in rates)
            if element.tag == "exp":
                is_ratio = element.find(".//div") is not None  # of two times
                is_plain = self._units(element, owner, 0) == {_UNITS["years"]} and not is_ratio
            self._plain_rates[element] = is_plain or any(
                self._has_plain_rate(argument, owner) for argument in arguments
            )
        return self._plain_rates[element]

    def _formula(
        self, element: Element, owner: Definition, clock: float, stated: set[float], depth: int
    ) -> Formula:
        _check_depth(depth)
        if element.tag in ("float", "int"):
            return Formula(_number(element))
        if element.tag in ("bool", "constant"):
            return Formula(float(truth(element)))
        if element.tag in _MISSION:
            return Formula(self._mission_hours(stated) / clock)
        if element.tag == "parameter":
            parameter, unit = self._parameter(element, owner)
            own, power = unit or (clock, 0)
            if (parameter, own) not in self._parameters:
                with parameter.blamed():
                    value = self._formula(content(parameter.element), parameter, own, stated, depth + 1)
                self._parameters[parameter, own] = value
            value = self._parameters[parameter, own]
            return value if own == clock else Formula.of("mul", value, (own / clock) ** power)
        if element.tag not in _NAMES:
            raise unsupported(element, f"{_VALUES}, or give the event a row in the modes table")
        arguments = [self._formula(one, owner, clock, stated, depth + 1) for one in _arguments(element)]
        if element.tag in ("mul", "div"):
            _refuse_conversion(arguments, [self._clocks(one, owner, depth) for one in children(element)])
        if element.tag in _CAVEATS:
            self.notices.append(_CAVEATS[element.tag])
        source = self._sources.setdefault(element, f"{owner.name} #{len(self._sources)}")
        return Formula.of(element.tag, *arguments, source=source)

    def _clocks(self, element: Element, owner: Definition, depth: int) -> set[float]:
        return {clock for clock, _ in self._units(element, owner, depth)}

    def _units(self, element: Element, owner: Definition, depth: int) -> set[tuple[float, int]]:
        """The units that an expression states."""
        _check_depth(depth)
        if element not in self._stated:
            unit = _unit(element)
            inner = list(element)
            if element.tag == "parameter":
                owner, unit = self._parameter(element, owner)
                inner = children(owner.element)
            with owner.blamed():
                found = [{unit}] if unit else [self._units(one, owner, depth + 1) for one in inner]
            self._stated[element] = set().union(*found)
        return self._stated[element]

    def _parameter(
        self, reference: Element, owner: Definition
    ) -> tuple[Definition, tuple[float, int] | None]:
        parameter = self._definitions.resolve(reference, owner.scope)
        assert parameter is not None
        defined, used = _unit(parameter.element), _unit(reference)
        if defined and used and defined != used:
            raise InputError(
                f"{parameter.name!r} is used in another `unit` than its own", "Make the two agree"
            )
        return parameter, defined or used

    def _mission_hours(self, stated: set[float]) -> float:
        if self._mission is None:
            raise InputError("it uses <system-mission-time>", "Set `mission_time`")
        if self._unit is None and _YEAR in stated:
            cause = "years are stated, but not the unit of `mission_time`"
            raise InputError(cause, "Set `time_unit`, such as hours or years")
        if self._unit is None and stated:
            self.time_unit = "hours"
        if self._unit is None or (self._unit.measures != "time" and not stated):
            return self._mission
        if self._unit.measures != "time":
            cause = f"it counts in hours or years, but the mission in {self._unit.name}"
            raise InputError(cause, "Give `mission_time` and `time_unit` in a unit of the clock")
        hours = (
            self._mission * _YEAR if self._unit.name == "years" else self._mission * self._unit.size / 3600
        )
        if self._unit.name != "hours" and _YEAR not in stated:
            text = f"The tree's rates are hourly, so the mission counts as {hours:g} hours."
            self.notices.append(warning("mission_in_hours", text))
        return hours


def _arguments(element: Element) -> list[Element]:
    """With the pairs of a <switch> or a <histogram> laid flat."""
    inside = children(element)
    if element.tag not in _PARTS:
        return inside
    pairs, single = (inside[:-1], inside[-1:]) if element.tag == "switch" else (inside[1:], inside[:1])
    if not single or any(pair.tag != _PARTS[element.tag] or len(children(pair)) != 2 for pair in pairs):
        remedy = f"Give it one expression, and two in each <{_PARTS[element.tag]}>"
        raise InputError(f"<{element.tag}> is incomplete", remedy)
    flat = [one for pair in pairs for one in children(pair)]
    return flat + single if element.tag == "switch" else single + flat


def _refuse_conversion(factors: list[Formula], clocks: list[set[float]]) -> None:
    """A quantity that states its unit and is also converted by hand would be converted twice."""
    conversions = [clock**power for clock in set().union(*clocks) - {1.0} for power in (1, -1)]
    for factor, stated in zip(factors, clocks, strict=True):
        if not stated and any(math.isclose(factor.value, one, rel_tol=2e-3) for one in conversions):
            cause = (
                f"the factor {factor.value:g} seems to convert a quantity whose `unit` is already honoured"
            )
            raise InputError(cause, "Remove the factor or the `unit`")


def _unit(element: Element) -> tuple[float, int] | None:
    unit = element.get("unit", "float").strip()
    if unit not in (*_UNITS, *_TIMELESS):
        raise InputError(f"the unit {unit!r:.40} is not Open-PSA's", f"Use one of: {', '.join(_UNITS)}")
    return _UNITS.get(unit)


def _number(element: Element) -> float:
    try:
        return float(element.get("value", ""))
    except ValueError:
        raise InputError(
            f"the `value` of a <{element.tag}> is not a number", "Write it like 1.5e-3"
        ) from None


def _check_depth(depth: int) -> None:
    if depth > MOST_NESTING:
        cause = f"parameters refer to one another in a cycle, or over {MOST_NESTING} deep"
        raise InputError(cause, "Give one of them a <float>")
