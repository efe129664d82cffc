"""The reliability curve that one study hands to another."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from wearline.core.curve import ReliabilityCurve
from wearline.core.errors import InputError
from wearline.core.time_units import TimeUnit


@dataclass(frozen=True)
class Evidence:
    """A curve and what it rests on."""

    curve: ReliabilityCurve
    data_hashes: list[str]  # of every file behind it, through links too, so that double counting shows
    studies: list[str]  # KIND.NAME of itself and all that it links to
    origins: list[str]  # "measured", "simulated", "constructed": whichever occur behind it
    warnings: list[str]  # what a study that uses the curve must repeat
    time_unit: str | None = None  # of the curve, where params or a header state it
    curves: dict[str, ReliabilityCurve] = field(default_factory=dict)  # others that a link can name


def on_one_clock(
    label: str, own: str | None, links: Mapping[str, Evidence]
) -> tuple[str | None, dict[str, Evidence], list[str]]:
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
    converted, notes = dict(links), []
    for link, evidence in links.items():
        if link not in stated:
            notes.append(
                f"{link} states no unit of time, so it is taken to count in {own}. Set its `time_unit`."
            )
        elif (factor := TimeUnit.named(own).factor_from(stated[link], label, link)) != 1:
            curve = evidence.curve
            curve = replace(curve, times=curve.times * factor, observed_until=curve.observed_until * factor)
            converted[link] = replace(evidence, curve=curve, time_unit=own)
            notes.append(f"The curve of {link} was converted from {stated[link].name} to {own}.")
    return own, converted, notes
