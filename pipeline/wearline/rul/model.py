"""A trained fleet model, and its forecasts."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Self

import numpy as np
from threadpoolctl import threadpool_limits

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.core.threads import thread_count
from wearline.health.histories import Histories
from wearline.rul.distribution import MASS, SCORES, Distributions, to_remaining, to_working
from wearline.rul.doubt import forecast_with_doubt
from wearline.rul.experts import Experts, View
from wearline.rul.fault_modes import FaultModes
from wearline.rul.flags import FlagLimits, raise_flags
from wearline.rul.format1 import Calibration
from wearline.rul.league import League
from wearline.rul.signals import Signals

_BATCH_UNITS, _BATCH_ROWS = 256, 25_000  # larger batches outgrow the processor's cache


@dataclass(frozen=True)
class Forecast:
    """One entry for each unit, in the order of the histories."""

    units: list[str]
    age: Floats
    remaining: Distributions
    by_path: Distributions  # the path model alone; NaN if it has no weight
    health: Floats  # the index over the last readings
    fault_mode: list[str]  # empty if the path model has no weight
    fault_mode_probability: Floats
    drivers: list[list[str]]  # the sensors that have lowered the index most
    flags: list[list[str]]
    rivals: dict[str, Distributions] = field(default_factory=dict)  # the members that were asked for


@dataclass(frozen=True)
class FleetModel:
    """A trained fleet model, as `train_fleet` makes it and `load_model` opens it.

    Parameters
    ----------
    setting_names, sensor_names : list of str
        The columns that it was trained on, in order.
    experts : Experts
        The conditioning of the sensors, the health index and the members of the league.
    league : League
        The members' weights, and the calibration of their combined forecast.
    limits : FlagLimits
        What held-out training units stayed within. A unit beyond them is flagged.
    fault_modes : FaultModes or None
        The ways of failing that the path model found; None if it has no weight.
    calibration : Calibration, optional
        Combines the members, in a model from format 1.

    References
    ----------
    docs/fleet-method.md, "4. The league".

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> from wearline.health import Histories
    >>> from wearline.rul import train_fleet
    >>> rows = [(life, age, (age / life) ** 2) for life in (20, 24, 28) for age in range(1, life + 1)]
    >>> frame = pd.DataFrame(rows, columns=["unit", "time", "heat"])  # simulated
    >>> frame["heat"] += np.random.default_rng(0).normal(0, 0.02, len(frame))
    >>> model = train_fleet(Histories.from_frame(frame, sensors=["heat"])).model
    >>> forecast = model.predict(Histories.from_frame(frame.query("time <= 15"), sensors=["heat"]))
    >>> forecast.units, forecast.age.tolist(), bool((forecast.remaining.mean() > 0).all())
    (['20', '24', '28'], [15.0, 15.0, 15.0], True)
    """

    setting_names: list[str]
    sensor_names: list[str]
    experts: Experts
    league: League
    limits: FlagLimits
    fault_modes: FaultModes | None
    calibration: Calibration | None = None

    @classmethod
    def from_format_1(cls, experts: Experts, **fields: Any) -> Self:
        """Build the model from the fields of stored format 1, which had no league.

        Parameters
        ----------
        experts : Experts
            The stored members.
        **fields
            The other stored fields.

        Returns
        -------
        FleetModel
            A model that combines its members as that format did.
        """
        weight, by_age = (
            fields["calibration"].learner_weight,
            replace(experts.age, oldest=fields["limits"].oldest),
        )
        league = League({"age_only": 0.0, "path": 1 - weight, "network": weight})
        return cls(**fields, experts=replace(experts, age=by_age), league=league)

    @property
    def live_sensors(self) -> list[str]:
        """The names of the sensors that the model uses."""
        live = self.experts.conditioner.normaliser.live
        return [
            self.sensor_names[at] for at in live if at < len(self.sensor_names)
        ]  # the trees' index comes last

    def predict(self, histories: Histories, rivals: Sequence[str] = ()) -> Forecast:
        """Each unit's remaining life at its last row, from its own history alone, given that it is alive.

        Parameters
        ----------
        histories : Histories
            Units with the model's settings and sensors, in the same order.
        rivals : sequence of str, optional
            Members of the league whose own forecasts are wanted too.

        Returns
        -------
        Forecast
            For each of `units`: its `age`, `remaining` life as `Distributions`, `health`, `fault_mode`,
            `drivers` and `flags`.
        """
        if (histories.setting_names, histories.sensor_names) != (self.setting_names, self.sensor_names):
            wanted = f"settings {self.setting_names} and sensors {self.sensor_names}"
            raise InputError("the histories' columns are not the model's", f"Give {wanted}, in that order")
        batches = histories.batches(_BATCH_UNITS, _BATCH_ROWS)
        with threadpool_limits(1), ThreadPoolExecutor(thread_count()) as threads:
            return join(list(threads.map(partial(self._predict, rivals), batches)))

    def health_history(self, histories: Histories) -> Signals:
        """Each unit's health index, as means over consecutive blocks of its readings.

        Parameters
        ----------
        histories : Histories
            Units with the model's settings and sensors, in the same order.

        Returns
        -------
        Signals
            `time` and `count` of shape (units, blocks), and the index in `values`. An empty block has a count
            of 0.
        """
        return self.experts.health(self.experts.view(self.experts.read(histories)).complete)

    def _predict(self, rivals: Sequence[str], histories: Histories) -> Forecast:
        experts, sensors, count = self.experts, self.live_sensors, len(histories)
        readings = experts.read(histories)
        view = experts.view(readings)
        by_path, misfit = np.full((count, len(SCORES)), np.nan), np.zeros(count)
        mode, mode_probability = [""] * count, np.full(count, np.nan)
        if self.fault_modes:
            by_path, misfit = view.posterior.quantiles, view.posterior.misfit
            modes = self.fault_modes.probabilities(view.posterior.components)
            mode, mode_probability = (
                [self.fault_modes.names[at] for at in modes.argmax(axis=1)],
                modes.max(axis=1),
            )
        raised = raise_flags(self.limits, readings, view, misfit)
        complete, limit = view.complete, experts.age.limit(histories.ages)[:, None]
        if self.calibration:
            remaining = self._as_format_1(self.calibration, view, limit)
        else:
            remaining = np.minimum(forecast_with_doubt(self.league, view, raised), limit)
        recent = np.where(complete.count.any(axis=1, keepdims=True), complete.recent(5), np.nan)
        drops = (experts.index.healthy - recent) * experts.index.weights
        return Forecast(
            histories.units,
            histories.ages,
            Distributions(remaining),
            Distributions(np.minimum(by_path, limit)),
            experts.index.apply(recent),
            mode,
            mode_probability,
            [[sensors[at] for at in np.argsort(-drop)[:3] if drop[at] > 0] for drop in drops],
            [[name for name, on in raised.items() if on[unit]] for unit in range(count)],
            {name: Distributions(np.minimum(view.forecast(name), limit)) for name in rivals},
        )

    def _as_format_1(self, calibration: Calibration, view: View, limit: Floats) -> Floats:
        """The forecasts as that format gave them, cut off only where their tails decide the mean."""
        assert self.experts.network
        typical = self.experts.age.typical_life
        mean, spread, outside = self.experts.network.predict(view.network_inputs)
        outside[~view.complete.count.any(axis=1)] = np.inf
        path = to_working(view.posterior.quantiles, typical)
        whole = to_remaining(calibration.apply(path, mean, spread, outside), typical)
        cut = np.minimum(whole, limit)
        return np.where((whole @ MASS > 1.05 * cut @ MASS)[:, None], cut, whole)


def join(parts: list[Forecast]) -> Forecast:
    """The forecasts of any number of sets of units, as one."""

    def stacked(rows: list[Distributions]) -> Distributions:
        return Distributions(np.concatenate([np.empty((0, len(SCORES))), *(each.quantiles for each in rows)]))

    return Forecast(
        [unit for part in parts for unit in part.units],
        np.concatenate([np.empty(0), *(part.age for part in parts)]),
        stacked([part.remaining for part in parts]),
        stacked([part.by_path for part in parts]),
        np.concatenate([np.empty(0), *(part.health for part in parts)]),
        [mode for part in parts for mode in part.fault_mode],
        np.concatenate([np.empty(0), *(part.fault_mode_probability for part in parts)]),
        [drivers for part in parts for drivers in part.drivers],
        [flags for part in parts for flags in part.flags],
        {name: stacked([part.rivals[name] for part in parts]) for name in (parts[0].rivals if parts else ())},
    )
