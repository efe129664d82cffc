"""A trained fleet model, and its forecasts."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from threadpoolctl import threadpool_limits

from wearline.core.arrays import Flags, Floats
from wearline.core.errors import InputError
from wearline.core.threads import thread_count
from wearline.health.histories import Histories
from wearline.rul.distribution import SCORES, Distributions
from wearline.rul.ensemble.calibration import Ensemble
from wearline.rul.flags import FlagLimits, raise_flags
from wearline.rul.format1 import Calibration, age_from_paths
from wearline.rul.members import MEMBERS, AgeOnly, Forest, Hazard, IndexPath, Member, Network, SensorPath
from wearline.rul.path_model.fault_modes import FaultModes
from wearline.rul.path_model.posterior import PathModel
from wearline.rul.preprocessor import Preprocessor, View
from wearline.rul.signals import Signals

# Larger batches outgrow the processor's cache.
_BATCH_UNITS = 256
_BATCH_ROWS = 25_000
_DRIVERS = 3  # sensors that are named for each unit


@dataclass(frozen=True)
class BaseModels:
    """All that is fitted to the training units before the ensemble is."""

    preprocessor: Preprocessor
    members: Annotated[dict[str, Member], MEMBERS]

    @property
    def paths(self) -> PathModel | None:
        member = self.members.get("path")
        return member.paths if isinstance(member, SensorPath) else None

    formerly_held: ClassVar[type] = Preprocessor  # whose fields earlier formats stored here

    @classmethod
    def from_format_2(
        cls,
        paths: PathModel | None = None,
        network: Network | None = None,
        forest: Forest | None = None,
        hazard: Hazard | None = None,
        index_paths: IndexPath | None = None,
        **fields: Any,
    ) -> Self:
        """Each member was a field beside the preprocessor's. Format 1 had no model of age."""
        if paths and "age" not in fields:
            fields |= {"age": age_from_paths(paths), "spacing": paths.shapes.spacing}
        members: dict[str, Member | None] = {"age_only": AgeOnly(), "trees": forest, "hazard": hazard}
        members |= {"path": SensorPath(paths) if paths else None, "network": network, "index": index_paths}
        return cls(Preprocessor(**fields), {name: member for name, member in members.items() if member})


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
    experts : BaseModels
        The conditioning of the sensors, the health index and the members.
    league : Ensemble
        The members' weights, and the calibration of their combined forecast.
    limits : FlagLimits
        What held-out training units stayed within. A unit beyond them is flagged.
    fault_modes : FaultModes or None
        The ways of failing that the path model found; None if it has no weight.
    calibration : Calibration, optional
        Combines the members, in a model from format 1.
    """

    setting_names: list[str]
    sensor_names: list[str]
    experts: BaseModels  # these two names were released; the properties below have the field's terms
    league: Ensemble
    limits: FlagLimits
    fault_modes: FaultModes | None
    calibration: Calibration | None = None

    @classmethod
    def from_format_1(cls, experts: BaseModels, **fields: Any) -> Self:
        """Build the model from the fields of stored format 1, which had no ensemble."""
        weight = fields["calibration"].learner_weight
        ensemble = Ensemble({"age_only": 0.0, "path": 1 - weight, "network": weight})
        shared = experts.preprocessor
        shared = replace(shared, age=replace(shared.age, oldest=fields["limits"].oldest))
        return cls(**fields, experts=replace(experts, preprocessor=shared), league=ensemble)

    @property
    def preprocessor(self) -> Preprocessor:
        """The conditioning of the sensors, the health index and the model of age alone."""
        return self.experts.preprocessor

    @property
    def members(self) -> dict[str, Member]:
        """The forecasters, by name."""
        return self.experts.members

    @property
    def ensemble(self) -> Ensemble:
        """Their `weights`, and the calibration of their combined forecast."""
        return self.league

    @property
    def live_sensors(self) -> list[str]:
        """The names of the sensors that the model uses."""
        live = self.preprocessor.conditioner.normaliser.live
        # An index by trees comes after them.
        return [self.sensor_names[at] for at in live if at < len(self.sensor_names)]

    def predict(self, histories: Histories, rivals: Sequence[str] = ()) -> Forecast:
        """Each unit's remaining life at its last row, from its own history alone, given that it is alive.

        Parameters
        ----------
        histories : Histories
            Units with the model's settings and sensors, in the same order.
        rivals : sequence of str, optional
            Members whose own forecasts are wanted too.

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

        Returns
        -------
        Signals
            `time` and `count` of shape (units, blocks), and the index in `values`. An empty block has a count
            of 0.
        """
        shared = self.preprocessor
        return shared.health(shared.view(shared.read(histories)).complete)

    def _predict(self, rivals: Sequence[str], histories: Histories) -> Forecast:
        shared = self.preprocessor
        count = len(histories)
        view = shared.view(shared.read(histories))
        by_path = np.full((count, len(SCORES)), np.nan)
        misfit = np.zeros(count)
        mode = [""] * count
        mode_probability = np.full(count, np.nan)
        if self.fault_modes and (paths := self.experts.paths):
            posterior = view.posterior(paths)
            by_path = posterior.quantiles
            misfit = posterior.misfit
            modes = self.fault_modes.probabilities(posterior.components)
            mode = [self.fault_modes.names[at] for at in modes.argmax(axis=1)]
            mode_probability = modes.max(axis=1)
        raised = raise_flags(self.limits, view, misfit)
        limit = shared.age.limit(histories.ages)[:, None]
        was_read = view.complete.count.any(axis=1, keepdims=True)
        recent = np.where(was_read, view.complete.recent(self.limits.level_rows), np.nan)
        drops = (shared.index.healthy - recent) * shared.index.weights
        sensors = self.live_sensors
        return Forecast(
            histories.units,
            histories.ages,
            Distributions(self._remaining(view, raised, limit)),
            Distributions(np.minimum(by_path, limit)),
            shared.index.apply(recent),
            mode,
            mode_probability,
            [[sensors[at] for at in np.argsort(-drop)[:_DRIVERS] if drop[at] > 0] for drop in drops],
            [[name for name, on in raised.items() if on[unit]] for unit in range(count)],
            {name: Distributions(np.minimum(self.members[name].quantiles(view), limit)) for name in rivals},
        )

    def _remaining(self, view: View, raised: dict[str, Flags], limit: Floats) -> Floats:
        if self.calibration:
            paths = self.experts.paths
            network = self.members["network"]
            assert paths is not None
            assert isinstance(network, Network)
            return self.calibration.forecast(paths, network, view, limit)
        return np.minimum(self.ensemble.widening.apply(self._combined, view, raised), limit)

    def _combined(self, view: View) -> Floats:
        forecasts = {name: self.members[name].quantiles(view) for name in self.ensemble.active}
        return self.ensemble.combine(forecasts, self.preprocessor.age.scale)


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
