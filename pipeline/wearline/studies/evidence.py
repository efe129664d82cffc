"""The reliability curves that one study hands to another."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, Self

from wearline.core.curve import ReliabilityCurve
from wearline.core.errors import InputError
from wearline.core.notices import Notice, note, warning
from wearline.core.time_units import TimeUnit
from wearline.params.links import Link


@dataclass(frozen=True)
class UnitOutlook:
    """One unit's own forecast."""

    curve: ReliabilityCurve  # on the time since its last reading
    age: float  # at that reading
    notices: list[Notice]

    @classmethod
    def from_format_2(cls, warnings: list[Notice], **fields: Any) -> Self:
        return cls(notices=warnings, **fields)


@dataclass(frozen=True)
class Evidence:
    """A new unit's curve and what it rests on."""

    curve: ReliabilityCurve
    data_hashes: list[str]  # of every file behind it, through links too, so that double counting shows
    studies: list[str]  # KIND.NAME of itself and all that it links to
    origins: list[str]  # "measured", "simulated", "constructed": whichever occur behind it
    notices: list[Notice]  # what a study that uses the curve must repeat
    time_unit: str | None = None  # of the curve, where params or a header state it
    curves: dict[str, ReliabilityCurve] = field(default_factory=dict)  # others that a link can name
    units: dict[str, UnitOutlook] = field(default_factory=dict)  # those that links have asked for

    @classmethod
    def from_format_2(cls, warnings: list[Notice], **fields: Any) -> Self:
        return cls(notices=warnings, **fields)

    def named(self, curve: str | None) -> ReliabilityCurve:
        return self.curves[curve] if curve else self.curve

    def narrowed(self, links: Sequence[Link], outlook: Callable[[str], UnitOutlook]) -> "Evidence":
        """Just what these links use, so that a change in the rest reruns nothing.

        If they all name one curve, that becomes `curve`.
        """
        for link in links:
            if link.curve and link.curve not in self.curves:
                others = f"Choose from {', '.join(self.curves)}, or remove" if self.curves else "Remove"
                raise InputError(f"its data give no `{link.curve}` curve", f"{others} `curve`")
        curves = {str(link.curve): self.named(link.curve) for link in links if link.curve}
        units = {link.unit: outlook(link.unit) for link in links if link.unit is not None}
        names = {link.curve for link in links}
        return replace(
            self, curve=self.named(*names) if len(names) == 1 else self.curve, curves=curves, units=units
        )

    def stretched(self, factor: float, time_unit: str) -> "Evidence":
        """On a clock that counts `factor` for each unit of this one."""

        def stretch(curve: ReliabilityCurve) -> ReliabilityCurve:
            return replace(curve, times=curve.times * factor, observed_until=curve.observed_until * factor)

        curves = {name: stretch(curve) for name, curve in self.curves.items()}
        units = {
            name: replace(unit, curve=stretch(unit.curve), age=unit.age * factor)
            for name, unit in self.units.items()
        }
        return replace(self, curve=stretch(self.curve), curves=curves, units=units, time_unit=time_unit)


def no_curve() -> InputError:
    return InputError(
        "it has no reliability curve", "See its warnings for what its data lack, or remove the link"
    )


@contextmanager
def linking(label: str, source: str) -> Iterator[None]:
    """Say which link an error is about."""
    try:
        yield
    except InputError as error:
        error.cause = f"{label} links to {source}, but {error.cause}"
        raise


def on_one_clock(
    label: str, own: str | None, links: Mapping[str, Evidence]
) -> tuple[str | None, dict[str, Evidence], list[Notice]]:
    """A study's unit of time, its linked evidence counted in that unit, and notes on what that took.

    A study that states no unit takes that of its sources, and passes it on.
    """
    stated = {link: TimeUnit.named(each.time_unit) for link, each in links.items() if each.time_unit}
    if own is None:
        if len({(unit.measures, unit.size) for unit in stated.values()}) > 1:
            units = ", ".join(f"{link} in {unit.name}" for link, unit in stated.items())
            raise InputError(
                f"{label} states no unit of time, and its sources differ: {units}", "Set its `time_unit`"
            )
        return next((unit.name for unit in stated.values()), None), dict(links), []
    converted = dict(links)
    notices = []
    for link, evidence in links.items():
        if link not in stated:
            text = f"{link} states no unit of time, so it is taken to count in {own}. Set its `time_unit`."
            notices.append(warning("link_time_unit_assumed", text))
        elif (factor := TimeUnit.named(own).factor_from(stated[link], label, link)) != 1:
            converted[link] = evidence.stretched(factor, own)
            text = f"The curve of {link} was converted from {stated[link].name} to {own}."
            notices.append(note("link_time_converted", text))
    return own, converted, notices
