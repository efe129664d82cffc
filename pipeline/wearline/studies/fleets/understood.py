"""What `wearline check` says that it has understood of a fleet."""

import numpy as np

from wearline.core.calendar import date_text
from wearline.health.normaliser import fit_normaliser
from wearline.partitions.store import Catalogue
from wearline.studies.fleets.data import FleetData
from wearline.studies.fleets.dates import StudyDates
from wearline.studies.fleets.sample import Sample


def describe_fleet(fleet: FleetData, dates: StudyDates) -> list[str]:
    until = "" if dates.trained_until is None else f", until {date_text(dates.trained_until)}"
    service = _describe(fleet.current) if fleet.current else "none"
    if fleet.truth is not None:
        service += ", with truth"
    if dates.as_of is not None:
        service += f", as of {date_text(dates.as_of)}"
    return [
        f"columns: {_describe_columns(fleet)}",
        f"training: {_describe(fleet.train)}, {fleet.train.failed.sum():,} failed{until}",
        f"in service: {service}",
    ]


def describe_sample(sample: Sample) -> list[str]:
    """Sentences on the settings, regimes and sensors that training will find."""
    histories = sample.histories
    normaliser = fit_normaliser(sample.histories)
    live = [histories.sensor_names[at] for at in normaliser.live]
    regimes = normaliser.regimes
    continuous = [name for name, on in zip(histories.setting_names, regimes.continuous, strict=True) if on]
    return [
        f"settings: {', '.join(histories.setting_names) or 'none'}",
        f"regimes: {len(regimes)}" + (f", and regression on {', '.join(continuous)}" if continuous else ""),
        f"live sensors: {', '.join(live)}",
        f"dead sensors: {', '.join(name for name in histories.sensor_names if name not in live) or 'none'}",
        *map(str, sample.notices),
    ]


def _describe(catalogue: Catalogue) -> str:
    ages = f"last ages {np.min(catalogue.ages):g} to {np.max(catalogue.ages):g}"
    return f"{len(catalogue.units):,} units, {catalogue.counts.sum():,} rows, {ages}"


def _describe_columns(fleet: FleetData) -> str:
    layout = fleet.description.layout
    parts = [
        f"unit is {layout.unit!r}" if layout.unit else "each file or sheet is a unit",
        f"time is {layout.time!r}" if layout.time else f"readings are {layout.time_step:g} apart",
    ]
    if layout.tag:
        parts.append(f"tag is {layout.tag!r}, value is {layout.value!r}")
    ends = [f"failed is {layout.failed!r}"] if layout.failed else []
    if fleet.description.log:
        ends.append("the event log ends lives")
    if limit := layout.threshold:
        side = "above" if limit.rising else "below"
        ends.append(f"failure is {limit.sensor!r} at or {side} {limit.limit:g}")
    if fleet.description.attributes and fleet.description.attributes.failed:
        ends.append("the attributes say which units failed")
    return ", ".join(parts + (ends or ["no failure flag, so all ran to failure"]))
