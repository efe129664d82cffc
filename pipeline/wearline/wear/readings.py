"""What a wear study is given: readings and their limits."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from wearline.core.arrays import Flags, Floats, Ints
from wearline.core.errors import InputError


@dataclass(frozen=True)
class Feature:
    """The readings of one measured quantity, in any order, with the limits that it must stay within.

    The arrays have an entry for each reading. `units` are names or numbers, and `times` are ages from 0 in
    any one time unit. A fitted model knows the feature by its `name`.

    Parameters
    ----------
    lower, upper : float, optional
        The limits, in the unit of `values`. `fit_wear` needs at least one.
    stress : ndarray, optional
        The stress level, which is constant within a unit.
    gauge_sd : float, optional
        The standard deviation of one reading's error, in the unit of `values`, if it is known.
    renewed_at : ndarray, optional
        The time at which the part that was read was new: 0 until it is first renewed.
    """

    name: str
    units: np.ndarray
    times: Floats
    values: Floats
    lower: float | None = None
    upper: float | None = None
    stress: Floats | None = None
    gauge_sd: float | None = None
    renewed_at: Floats | None = None


def only(feature: Feature, kept: Flags | Ints) -> Feature:
    """The feature with some of its readings."""
    columns = {key: getattr(feature, key) for key in ("units", "times", "values", "stress", "renewed_at")}
    return replace(feature, **{key: each[kept] for key, each in columns.items() if each is not None})


def all_lives(feature: Feature) -> Feature:
    """With each renewed part as a unit of its own, on its own age."""
    if feature.renewed_at is None:
        return feature
    units = [
        f"{unit} from {since:.12g}" if since else str(unit)
        for unit, since in zip(feature.units, feature.renewed_at, strict=True)
    ]
    return replace(feature, units=np.array(units), times=feature.times - feature.renewed_at, renewed_at=None)


def present_lives(feature: Feature) -> Feature:
    """With only the part that each unit has now, on its own age."""
    if feature.renewed_at is None:
        return feature
    names, units = np.unique(feature.units, return_inverse=True)
    latest = np.zeros(len(names))
    np.maximum.at(latest, units, feature.renewed_at)
    aged = replace(feature, times=feature.times - feature.renewed_at, renewed_at=None)
    return only(aged, feature.renewed_at == latest[units])


@contextmanager
def naming(feature: Feature) -> Iterator[None]:
    """Put the feature's name in any `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"feature {feature.name!r}: {error.cause}", error.remedy) from None
