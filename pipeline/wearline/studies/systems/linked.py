"""Modes whose probability comes from another study: of a new part, a part of some age, or one unit."""

import itertools
from collections import Counter
from collections.abc import Iterator

import numpy as np

from wearline.core.curve import ReliabilityCurve, hazards_at
from wearline.core.notices import Notice, critical, warning
from wearline.params.links import Link
from wearline.params.systems import SystemStudy
from wearline.results.systems import LinkedMode
from wearline.studies.evidence import Evidence
from wearline.system.modes import Mode, mode_from_curve

_FAR_BEYOND = 2.0  # times the latest observation
_RARE_SURVIVOR = 0.01  # the share of parts that reach an age, below which the curve says little of them


def linked_modes(study: SystemStudy, sources: dict[str, Evidence]) -> list[Mode]:
    """Each linked mode over the mission. Modes of one study share its draws."""
    return [
        mode_from_curve(name, _curve(link, sources), link.age or 0.0, study.mission_time or 0.0, link.source)
        for name, link in study.linked.items()
    ]


def linked_rows(study: SystemStudy, sources: dict[str, Evidence]) -> list[LinkedMode]:
    """What each linked mode stands for."""
    return [
        {
            "mode": name,
            "study": link.source,
            "curve": link.curve,
            "unit": link.unit,
            "age": link.age if link.unit is None else sources[link.source].units[link.unit].age,
            "origins": sources[link.source].origins,
        }
        for name, link in study.linked.items()
    ]


def link_notices(study: SystemStudy, sources: dict[str, Evidence], own_hashes: set[str]) -> Iterator[Notice]:
    """What the sources warn of, and what linking them here adds."""
    for label, evidence in sources.items():
        of_units = [notice for unit in evidence.units.values() for notice in unit.notices]
        yield from (notice.inherited(label) for notice in (*of_units, *evidence.notices))
        links = {name: link for name, link in study.linked.items() if link.source == label}
        units = Counter(link.unit for link in links.values())
        if units[None] > 1:
            yield warning(
                "modes_share_source",
                f"Modes {', '.join(links)} all come from {label}, which is not independent evidence: they "
                "share its draws. They still count as separate parts, each failing on its own.",
            )
        for unit, count in units.items():
            if unit is not None and count > 1:
                yield warning(
                    "unit_linked_twice",
                    f"Unit {unit} of {label} is linked {count} times, and counts as so many parts that fail "
                    "on their own. If it is one part, link it once and use that mode in each place of the "
                    "structure.",
                )
        for name, link in links.items():
            yield from _extrapolated(name, link, _curve(link, sources), study.mission_time or 0.0)
        if own_hashes.intersection(evidence.data_hashes):
            text = f"The same data feed {label} and this study, so the limits count them twice."
            yield critical("data_counted_twice", text)
    for (first, one), (second, other) in itertools.combinations(sources.items(), 2):
        shared = sorted({first, *one.studies} & {second, *other.studies})
        if shared or set(one.data_hashes) & set(other.data_hashes):
            yield critical(
                "links_share_evidence",
                f"{first} and {second} rest on the same {'study, ' + ', '.join(shared) if shared else 'data'}"
                ", which is not independent evidence. They are drawn independently, so the limits are too "
                "narrow; if both describe one failure mode, it counts twice. Link only one of them.",
            )


def _curve(link: Link, sources: dict[str, Evidence]) -> ReliabilityCurve:
    evidence = sources[link.source]
    return evidence.named(link.curve) if link.unit is None else evidence.units[link.unit].curve


def _extrapolated(name: str, link: Link, curve: ReliabilityCurve, mission: float) -> Iterator[Notice]:
    """Where the link asks more of the curve than its data show."""
    age = link.age or 0.0
    if age + mission > _FAR_BEYOND * curve.observed_until:
        end = (
            f"The end of the mission (at age {age + mission:g})" if age else f"The mission time ({mission:g})"
        )
        yield warning(
            "link_extrapolated",
            f"{end} is far beyond the data of {link.source}, which end at {curve.observed_until:g}. The "
            f"probability of {name} is extrapolated.",
        )
    if age and (share := np.exp(-hazards_at(curve, [age])[0, 0])) < _RARE_SURVIVOR:
        yield warning(
            "linked_age_rarely_reached",
            f"By {link.source}, a share of only {share:.1g} of parts reaches age {age:g}, so it says little "
            f"about {name}. Check the age and its unit.",
        )
