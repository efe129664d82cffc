"""A probability as a formula of uncertain parameters. The operators are those of Open-PSA, by its names."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, reduce
from typing import Any, NamedTuple, Self

import numpy as np
from scipy import special

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.core.notices import listed
from wearline.system import unavailability
from wearline.system.families import drawn_hazard
from wearline.system.structure import MOST_NESTING

MOST_TERMS = 2_000  # parameters that share parameters can make a short text stand for a vast formula
Function = Callable[..., Any]


class Operator(NamedTuple):
    """Its value, with a deviate at its mean; for a deviate, also its value at a standard normal score."""

    value: Function
    valid: Function | None = None
    needs: str = ""  # `valid` in words
    drawn: Function | None = None


def _folded(function: Function) -> Operator:
    return Operator(lambda *values: reduce(function, values))


def _model(function: Function, valid: Function = lambda *_: True, needs: str = "") -> Operator:
    """A model of unavailability. A draw of a normal deviate may be negative, and then counts as 0."""
    return Operator(
        lambda *values: function(*(np.maximum(value, 0.0) for value in values)),
        lambda *values: min(values) >= 0 and valid(*values),
        f"no negative argument{needs}",
    )


def _switch(*values: Any) -> Any:
    """Each case's condition and value, then the default."""
    return (
        np.select([case != 0 for case in values[:-1:2]], values[1::2], values[-1])
        if values[1:]
        else values[0]
    )


def _lognormal(score: Floats, mean: Any, error_factor: Any, level: Any) -> Floats:
    spread = np.log(error_factor) / special.ndtri(level)
    return mean * np.exp(spread * score - spread**2 / 2)


def _gamma(score: Floats, shape: Any, scale: Any) -> Floats:
    if np.ndim(shape):
        return special.gammainccinv(shape, special.ndtr(-score)) * scale
    rate = max(shape, 1.0)  # keeps the draws within the range of a hazard
    return drawn_hazard("gamma", [shape, rate], score) * rate * scale


def _beta(score: Floats, first: Any, second: Any) -> Floats:
    if np.ndim(first) or np.ndim(second):
        return special.betainccinv(first, second, special.ndtr(-score))
    return -np.expm1(-drawn_hazard("beta", [first, second], score))


def _histogram(score: Floats, start: Any, *bins: Any) -> Floats:
    """Each bin's end and value follow the start. A bin's width is its chance."""
    place = start + special.ndtr(score) * (bins[-2] - start)
    return np.select([place <= end for end in bins[::2]], bins[1::2], bins[-1])


_POSITIVE = (lambda *values: min(values) > 0, "arguments above 0")
_TESTS = ", a period above 0"
_OF_ONE = "abs acos asin atan ceil cos cosh exp floor log log10 sin sinh sqrt tan tanh"
# By name and number of arguments; None is any number but 0.
OPERATORS: dict[tuple[str, int | None], Operator] = {
    **{(name, 1): Operator(getattr(np, name)) for name in _OF_ONE.split()},
    ("pi", 0): Operator(lambda: math.pi),
    ("neg", 1): Operator(np.negative),
    ("add", None): _folded(np.add),
    ("sub", None): _folded(np.subtract),
    ("mul", None): _folded(np.multiply),
    ("div", None): _folded(np.divide),
    ("min", None): _folded(np.minimum),
    ("max", None): _folded(np.maximum),
    ("mean", None): Operator(lambda *values: sum(values) / len(values)),
    ("mod", 2): Operator(np.fmod),
    ("pow", 2): Operator(np.power),
    ("not", 1): Operator(np.logical_not),
    ("and", None): _folded(np.logical_and),
    ("or", None): _folded(np.logical_or),
    ("eq", 2): Operator(np.equal),
    ("df", 2): Operator(np.not_equal),
    ("lt", 2): Operator(np.less),
    ("gt", 2): Operator(np.greater),
    ("leq", 2): Operator(np.less_equal),
    ("geq", 2): Operator(np.greater_equal),
    ("ite", 3): Operator(_switch),
    ("switch", None): Operator(_switch),
    ("exponential", 2): _model(unavailability.exponential),
    ("exponential", 4): _model(unavailability.repairable),
    ("GLM", 4): _model(unavailability.repairable),
    ("Weibull", 4): Operator(  # a negative shift is the age of a part that is not new
        lambda scale, shape, shift, time: unavailability.weibull(
            np.maximum(scale, 0.0), np.maximum(shape, 0.0), shift, time
        ),
        lambda scale, shape, shift, time: min(scale, shape) > 0 and time >= 0,
        "a scale and a shape above 0, and no negative time",
    ),
    ("periodic-test", 4): _model(unavailability.tested, lambda *v: v[1] > 0, _TESTS),
    ("periodic-test", 5): _model(unavailability.tested_and_repaired, lambda *v: v[2] > 0, _TESTS),
    ("periodic-test", 11): _model(
        unavailability.tested_imperfectly,
        lambda *v: v[3] > v[6] and max(v[5], v[8], v[9]) <= 1,
        ", a period longer than the test, and probabilities of at most 1",
    ),
    ("uniform-deviate", 2): Operator(
        lambda low, high: (low + high) / 2,
        lambda low, high: low <= high,
        "its lower bound first",
        lambda score, low, high: low + (high - low) * special.ndtr(score),
    ),
    ("normal-deviate", 2): Operator(
        lambda mean, sd: mean,
        lambda mean, sd: sd >= 0,
        "an SD of 0 or more",
        lambda z, mean, sd: mean + sd * z,
    ),
    ("lognormal-deviate", 3): Operator(
        lambda mean, *_: mean,
        lambda mean, error_factor, level: mean >= 0 and error_factor >= 1 and 0.5 < level < 1,
        "a mean of 0 or more, an error factor of 1 or more, and a level between 0.5 and 1",
        _lognormal,
    ),
    ("lognormal-deviate", 2): Operator(
        lambda mu, sigma: np.exp(mu + sigma * sigma / 2),
        lambda mu, sigma: sigma >= 0 and not 0 < mu < 1 < sigma,
        "the mean and the SD of the logarithm; after a mean and an error factor, add the level, such as 0.95",
        lambda score, mu, sigma: np.exp(mu + sigma * score),
    ),
    ("gamma-deviate", 2): Operator(np.multiply, *_POSITIVE, _gamma),
    ("beta-deviate", 2): Operator(lambda first, second: first / (first + second), *_POSITIVE, _beta),
    ("histogram", None): Operator(
        lambda start, *bins: np.average(bins[1::2], weights=np.diff([start, *bins[::2]])),
        lambda start, *bins: bool(bins) and np.diff([start, *bins[::2]]).min() > 0,
        "bins whose bounds rise",
        _histogram,
    ),
}


@dataclass(frozen=True)
class Formula:
    """`value` is the result with every deviate at its mean. Without an operator it is a constant."""

    value: float
    operator: str | None = None
    arguments: list["Formula"] = field(default_factory=list)
    source: str | None = None  # of a deviate, which is drawn once wherever this name appears

    @classmethod
    def of(cls, operator: str, *arguments: "Formula | float", source: str | None = None) -> Self:
        """Apply an operator. The result is a constant unless a deviate lies under it."""
        terms = [one if isinstance(one, Formula) else Formula(one) for one in arguments]
        rule = _rule(operator, len(terms))
        values = [term.value for term in terms]
        if rule.valid and not rule.valid(*values):
            given = listed(enumerate(values), 11, lambda argument: f"{argument[1]:g}")  # repeats count
            raise InputError(f"<{operator}> has the arguments {given}", f"It needs {rule.needs}")
        with np.errstate(all="ignore"):
            value = float(rule.value(*values))
        if not rule.drawn and not any(term.operator for term in terms):
            return cls(value)
        formula = cls(value, operator, terms, source if rule.drawn else None)
        if formula.terms > MOST_TERMS or formula.depth > MOST_NESTING:
            cause = f"the formula has over {MOST_TERMS:,} terms or {MOST_NESTING} levels"
            raise InputError(cause, "Simplify its uncertain parts")
        return formula

    @cached_property
    def terms(self) -> int:
        return 1 + sum(argument.terms for argument in self.arguments)

    @cached_property
    def depth(self) -> int:
        return 1 + max((argument.depth for argument in self.arguments), default=0)

    @cached_property
    def sources(self) -> list[str]:
        inner = [source for argument in self.arguments for source in argument.sources]
        return list(dict.fromkeys([*inner, self.source] if self.source else inner))

    def draw(self, scores: Mapping[str, Floats]) -> Any:
        """Its values at each source's standard normal scores; NaN where it is undefined."""
        if self.operator is None:
            return self.value
        rule = _rule(self.operator, len(self.arguments))
        values = [argument.draw(scores) for argument in self.arguments]
        with np.errstate(all="ignore"):
            drawn = rule.drawn(scores[self.source], *values) if rule.drawn and self.source else None
            return np.asarray(rule.value(*values) if drawn is None else drawn, float)


def _rule(operator: str, arguments: int) -> Operator:
    rule = OPERATORS.get((operator, arguments)) or (OPERATORS.get((operator, None)) if arguments else None)
    if rule is None:
        counts = " or ".join(
            str("1 or more" if n is None else n) for name, n in OPERATORS if name == operator
        )
        raise InputError(f"<{operator}> has {arguments} arguments", f"Give it {counts}")
    return rule
