"""Modes whose probability comes from another study's reliability curve."""

import itertools

from wearline.core.errors import InputError
from wearline.params.systems import SystemStudy
from wearline.studies.evidence import Evidence
from wearline.system import Mode

_FAR_BEYOND = 2.0  # times the latest observation


def linked_modes(study: SystemStudy, sources: dict[str, Evidence]) -> list[Mode]:
    """Each linked mode at the mission time. Modes of one study share its draws."""
    modes = []
    for name, link in study.linked.items():
        curve, at = sources[link].curve, [study.mission_time or 0.0]
        try:
            modes.append(Mode.from_draws(name, float(curve.failure(at)[0]), curve.failure_draws(at), link))
        except InputError as error:
            raise InputError(f"`mission_time` and {link}: {error.cause}", error.remedy) from None
    return modes


def link_warnings(study: SystemStudy, sources: dict[str, Evidence], own_hashes: set[str]) -> list[str]:
    """What the sources warn of, and what linking them here adds."""
    warnings = []
    for link, evidence in sources.items():
        warnings += [f"From {link}: {sentence}" for sentence in evidence.warnings]
        names = [name for name, source in study.linked.items() if source == link]
        if len(names) > 1:
            warnings.append(
                f"Modes {', '.join(names)} all come from {link}, which is not independent evidence: they "
                "share its draws. They still count as separate parts, each failing on its own."
            )
        if (study.mission_time or 0.0) > _FAR_BEYOND * evidence.curve.observed_until:
            warnings.append(
                f"The mission time ({study.mission_time:g}) is far beyond the data of {link}, which end at "
                f"{evidence.curve.observed_until:g}. The probability of {', '.join(names)} is extrapolated."
            )
        if own_hashes.intersection(evidence.data_hashes):
            warnings.append(f"The same data feed {link} and this study, so the limits count them twice.")
    for (first, one), (second, other) in itertools.combinations(sources.items(), 2):
        shared = sorted({first, *one.studies} & {second, *other.studies})
        if shared or set(one.data_hashes) & set(other.data_hashes):
            warnings.append(
                f"{first} and {second} rest on the same {'study, ' + ', '.join(shared) if shared else 'data'}"
                ", which is not independent evidence. They are drawn independently, so the limits are too "
                "narrow; if both describe one failure mode, it counts twice. Link only one of them."
            )
    return warnings
