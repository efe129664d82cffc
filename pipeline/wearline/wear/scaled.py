"""Readings in a frame without units of measure, in which time ends at 1 and wear rises."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from wearline.core.arrays import Flags, Floats, Ints
from wearline.core.errors import InputError
from wearline.core.stress import Stress, StressLaw, transform_stress
from wearline.wear import box_cox
from wearline.wear.readings import Feature, all_lives, present_lives

# Rounding makes a change of units leave every scaled number, and so every draw, exactly as it was.
_DECIMALS = 11
_SLOWEST = 1e-9  # of the clock, where the linear stress law would stop or reverse it


@dataclass(frozen=True)
class Frame:
    """level = (value − centre)/size and age = speed·time/duration. `size` is negative if values fall.

    With a `power`, the Box–Cox transform of the value stands in its place.
    """

    duration: float
    centre: float
    size: float
    law: StressLaw | None = None
    stress_span: float = 1.0  # from the lowest to the highest tested level, transformed
    use_position: float = 1.0  # the use level, with those two at 0 and 1
    stress_low: float | None = None  # the lowest tested level, transformed; older stored models lack it
    power: float | None = None

    def level(self, values: ArrayLike) -> Floats:
        return np.round((box_cox.transform(values, self.power) - self.centre) / self.size, _DECIMALS)

    def value(self, levels: Floats) -> Floats:
        values = self.centre + self.size * levels
        values = np.where(np.abs(values) < 10.0**-_DECIMALS * abs(self.size), 0.0, values)
        return box_cox.restore(values, self.power)

    def log_slope(self, levels: Floats) -> Floats:
        """ln |d level/d value|, which makes likelihoods on different scales comparable."""
        return box_cox.log_slope(self.value(levels), self.power) - np.log(abs(self.size))

    def speed(self, effect: Floats, position: ArrayLike) -> Floats:
        """The clock's speed at a stress position: 1 at the highest level, exp(−effect) at the lowest."""
        below = 1 - np.asarray(position, float)
        if self.law == "linear":
            return np.maximum(1 + np.expm1(-effect) * below, _SLOWEST)
        return np.exp(np.clip(-effect * below, -40, 40))

    def pace(self, effect: Floats) -> Floats:
        """Age per unit of time at the use stress."""
        return self.speed(effect, self.use_position) / self.duration


@dataclass(frozen=True)
class Scaled:
    """Readings sorted by unit and time. Units are numbered from 0."""

    frame: Frame
    names: np.ndarray
    units: Ints
    times: Floats
    levels: Floats
    positions: Floats  # each unit's stress
    ceiling: float  # the limit that wear moves toward, or infinity
    gauge_sd: float | None = None  # as stated, in the data's units

    @cached_property
    def firsts(self) -> Ints:
        return np.flatnonzero(np.diff(self.units, prepend=-1))

    @cached_property
    def lasts(self) -> Ints:
        return np.append(self.firsts[1:], len(self.units)) - 1

    @cached_property
    def counts(self) -> Ints:
        return self.lasts - self.firsts + 1

    @cached_property
    def visit_of(self) -> Ints:
        """Each reading's row in `visits`."""
        return np.cumsum((np.diff(self.units, prepend=-1) > 0) | (np.diff(self.times, prepend=-1) != 0)) - 1

    @cached_property
    def visits(self) -> "Scaled":
        """The same data with repeated readings at one time averaged."""
        rows = np.flatnonzero(np.diff(self.visit_of, prepend=-1))
        levels = np.bincount(self.visit_of, self.levels) / np.bincount(self.visit_of)
        return replace(self, units=self.units[rows], times=self.times[rows], levels=levels)

    @property
    def followed(self) -> bool:
        """Whether most units were read at several times, as they are not in a destructive test."""
        return bool(2 * np.sum(self.visits.counts > 1) >= len(self.names))

    @property
    def gauge(self) -> float | None:
        """The variance of a level's error, at the units' latest readings, if the gauge's is stated."""
        if self.gauge_sd is None:
            return None
        return float(self.gauge_sd**2 * np.exp(2 * np.median(self.frame.log_slope(self.levels[self.lasts]))))

    @cached_property
    def later(self) -> Ints:
        """The rows that follow another of the same unit."""
        return np.flatnonzero(np.diff(self.units) == 0) + 1

    def total(self, terms: np.ndarray) -> np.ndarray:
        """Sum the last axis within each unit."""
        return np.add.reduceat(terms, self.firsts, axis=-1)

    def only(self, kept: Flags) -> "Scaled":
        """Some of the readings. The units that have any are numbered from 0 again."""
        own, units = np.unique(self.units[kept], return_inverse=True)
        some = replace(self, units=units, times=self.times[kept], levels=self.levels[kept])
        return replace(some, names=self.names[own], positions=self.positions[own])

    def sample(self, count: int) -> "Scaled":
        """At most `count` units, spread evenly over the stress levels and the latest readings."""
        if len(self.names) <= count:
            return self
        ranked = np.lexsort((self.levels[self.lasts], self.positions))
        chosen = ranked[((np.arange(count) + 0.5) * len(ranked) / count).astype(int)]
        return self.only(np.isin(self.units, chosen))

    def thinned(self, count: int) -> "Scaled":
        """At most `count` visits of each unit, evenly spread from its first to its last."""
        visits = self.visits
        if visits.counts.max() <= count:
            return self
        kept = np.round(visits.firsts + np.outer(np.linspace(0, 1, count), visits.counts - 1))
        return self.only(np.isin(self.visit_of, kept))

    def into(self, frame: Frame) -> "Scaled":
        """The same readings in a frame that differs only in how it scales values."""
        if frame == self.frame:
            return self
        levels = frame.level(self.frame.value(np.append(self.levels, self.ceiling)))
        ceiling = levels[-1] if np.isfinite(self.ceiling) else np.inf
        return replace(self, frame=frame, levels=levels[:-1], ceiling=float(ceiling))

    def transformed(self, power: float | None) -> "Scaled":
        """The same readings on a Box–Cox scale."""
        if power is None:
            return self
        values = self.frame.value(self.levels)
        limit = self.ceiling if np.isfinite(self.ceiling) else 0
        least = min(values.min(), self.frame.value(np.array(limit)).item())
        if least < 0 or (least == 0 and power <= 0):
            raise InputError(
                f"the {box_cox.label(power)} transform needs readings and limits above zero",
                "Use another `transform`, or give the measured size and not its change",
            )
        changed = box_cox.transform(values, power)
        size = np.sign(self.frame.size) * (np.ptp(changed) or 1.0)
        return self.into(replace(self.frame, power=power, centre=float(np.median(changed)), size=float(size)))

    def ages(self, effect: Floats) -> Floats:
        """Each reading's age, for a column of stress effects."""
        if self.frame.law is None:
            return self.times[None]
        return self.frame.speed(effect, self.positions)[:, self.units] * self.times


def scale(feature: Feature, stress: Stress | None = None) -> Scaled:
    """Validate a feature's readings and put them in a frame of their own, to fit a model in."""
    feature = all_lives(feature)
    names, units, times, values, order = _sorted_readings(feature)
    if times.min() == times.max():
        raise InputError("all readings are at one time, so they show no wear rate", "Add a later inspection")

    limits = [limit for limit in (feature.lower, feature.upper) if limit is not None]
    centre = float(np.median(values))
    size = float(np.ptp(values)) or max((abs(limit - centre) for limit in limits), default=0.0) or 1.0
    duration = float(times.max())
    times = np.round(times / duration, _DECIMALS)
    trend = _trend(units, times, (values - centre) / size)
    if trend == 0 and limits:  # no movement: face the nearer limit
        trend = 1 if min(limits, key=lambda limit: abs(limit - centre)) == feature.upper else -1
    size, ahead = (size, feature.upper) if trend >= 0 else (-size, feature.lower)

    frame = Frame(duration, centre, size)
    positions = np.ones(len(names))
    if stress is not None:
        levels = stress.transform(_unit_stress(feature, order, units, names))
        low = float(levels.min())
        span = float(np.ptp(levels))
        if span == 0:
            raise InputError(
                "all units ran at one stress level, so its effect cannot be estimated",
                "Add units at another level, or remove `stress` for results at the tested level",
            )
        use = round(float((stress.transform(stress.use) - low) / span), _DECIMALS)
        frame = Frame(duration, centre, size, stress.law, span, use, low)
        positions = np.round((levels - low) / span, _DECIMALS)
    ceiling = np.inf if ahead is None else float(frame.level(ahead))
    return Scaled(frame, names, units, times, frame.level(values), positions, ceiling, feature.gauge_sd)


def scale_into(frame: Frame, feature: Feature, stress: Stress | None = None) -> Scaled:
    """Validate any units' readings and put them in a fitted model's frame, where its parameters hold."""
    feature = present_lives(feature)
    names, units, times, values, order = _sorted_readings(feature)
    positions = np.ones(len(names))
    if frame.law is not None:
        low = _lowest_stress(frame, stress)
        levels = transform_stress(frame.law, _unit_stress(feature, order, units, names))
        positions = np.round((levels - low) / frame.stress_span, _DECIMALS)
    elif stress is not None:
        raise InputError(
            "the model was fitted without a stress law", "Leave out `stress`, or fit the model again with it"
        )
    times = np.round(times / frame.duration, _DECIMALS)
    return Scaled(frame, names, units, times, frame.level(values), positions, np.inf)


def _lowest_stress(frame: Frame, stress: Stress | None) -> float:
    """The origin of the frame's stress positions. A `stress` that is given must be the frame's own."""
    if stress is None:
        if frame.stress_low is None:
            raise InputError(
                "the model was stored by an earlier release, without its stress levels",
                f"Give the `stress` that it was fitted with: Stress({frame.law!r}, use=...)",
            )
        return frame.stress_low
    remedy = "Give the `stress` that the model was fitted with, or fit it again with this one"
    if stress.law != frame.law:
        raise InputError(f"the model has the {frame.law} stress law, not the {stress.law} one", remedy)
    implied = float(stress.transform(stress.use)) - frame.use_position * frame.stress_span
    low = implied if frame.stress_low is None else frame.stress_low
    if not abs(implied - low) <= 1e-6 * frame.stress_span:
        raise InputError(f"the model was not fitted for a use stress of {stress.use:g}", remedy)
    return low


def _sorted_readings(feature: Feature) -> tuple[np.ndarray, Ints, Floats, Floats, Ints]:
    """The units' names; each reading's unit, time and value; and the order that sorted them."""
    times = np.asarray(feature.times, float)
    values = np.asarray(feature.values, float)
    if not len(feature.units) == len(times) == len(values) > 0:
        raise InputError("it needs a unit, a time and a value for each reading", "Check the readings")
    if not (np.isfinite(values).all() and np.isfinite(times).all() and times.min() >= 0):
        raise InputError(
            "times and values must be finite, and times at least 0", "Leave out missing readings"
        )
    names, units = np.unique(feature.units, return_inverse=True)
    order = _order(units, times, values)
    return names, units[order], times[order], values[order], order


def _order(units: Ints, times: Floats, values: Floats) -> Ints:
    """By unit, time and value. One key is much quicker, and serves unless it has ties."""
    key = units + times / (2 * times.max() or 1.0)
    order = np.argsort(key)
    return order if np.diff(key[order]).all() else np.lexsort((values, times, units))


def _trend(units: Ints, times: Floats, levels: Floats) -> float:
    """A number with the sign of the slope within units, or across them if each was read at one time."""
    centred = times - (np.bincount(units, times) / np.bincount(units))[units]
    if np.abs(centred).max() < 1e-12:
        centred = times - times.mean()
    return round(float(centred @ levels), 9)


def _unit_stress(feature: Feature, order: Ints, units: Ints, names: np.ndarray) -> Floats:
    given = np.asarray(np.nan if feature.stress is None else feature.stress, float)
    if given.shape != order.shape or not np.isfinite(given).all():
        raise InputError("a stress law needs each reading's stress level", "Give the feature's `stress`")
    stress = given[order]
    own = stress[np.searchsorted(units, np.arange(len(names)))]
    if np.any(changed := stress != own[units]):
        raise InputError(
            f"the stress of unit {str(names[units[changed][0]])!r} changes between readings",
            "Each unit must stay at one level; give its average if it varied a little",
        )
    return own
