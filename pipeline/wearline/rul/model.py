"""A trained fleet model, and its forecasts."""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from threadpoolctl import threadpool_limits

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.health.conditioning import Conditioner
from wearline.health.histories import Histories
from wearline.health.weights import IndexWeights
from wearline.rul.blocks import summarise
from wearline.rul.calibration import Calibration, Opinions
from wearline.rul.channels import Channels
from wearline.rul.distribution import SCORES, Distributions
from wearline.rul.fault_modes import FaultModes
from wearline.rul.features import features
from wearline.rul.flags import Limits, raise_flags
from wearline.rul.network import Network
from wearline.rul.paths import PathModel, Posterior
from wearline.rul.signals import Signals

_BATCH_UNITS, _BATCH_ROWS = 256, 50_000  # bounds a thread's working memory
_MOST_THREADS = 4


@dataclass(frozen=True)
class Experts:
    """All that is fitted to the training units, and so all that each fold fits anew."""

    conditioner: Conditioner
    channels: Channels
    paths: PathModel
    index: IndexWeights
    network: Network
    index_profile: Floats  # the failed units' mean index at evenly spaced fractions of life; it never rises

    def health(self, complete: Signals) -> Signals:
        return complete.holding(self.index.apply(complete.values)[..., None])

    def consult(self, complete: Signals) -> tuple[Opinions, Posterior]:
        posterior = self.paths.posterior(self.channels.project(complete))
        inputs = features(complete, self.channels, self.index, self.paths.typical_life)
        mean, spread, outside = self.network.predict(inputs)
        trust = np.exp(-((outside / 0.5) ** 2)) * (complete.count.sum(axis=1) > 0)
        return Opinions(posterior.quantiles, mean[:, None] + spread[:, None] * SCORES, trust), posterior


@dataclass(frozen=True)
class Forecast:
    """One entry for each unit, in the order of the histories."""

    units: list[str]
    age: Floats
    remaining: Distributions
    by_path: Distributions  # the path model alone, before blending and calibration
    health: Floats  # the index over the last readings
    fault_mode: list[str]
    fault_mode_probability: Floats
    drivers: list[list[str]]  # the sensors that have lowered the index most
    flags: list[list[str]]


@dataclass(frozen=True)
class FleetModel:
    setting_names: list[str]
    sensor_names: list[str]
    experts: Experts
    calibration: Calibration
    limits: Limits
    fault_modes: FaultModes

    @property
    def live_sensors(self) -> list[str]:
        return [self.sensor_names[at] for at in self.experts.conditioner.normaliser.live]

    def predict(self, histories: Histories) -> Forecast:
        """Each unit's remaining life at its last row, from its own history alone, given that it is alive."""
        if (histories.setting_names, histories.sensor_names) != (self.setting_names, self.sensor_names):
            wanted = f"settings {self.setting_names} and sensors {self.sensor_names}"
            raise InputError("the histories' columns are not the model's", f"Give {wanted}, in that order")
        with threadpool_limits(1), ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as threads:
            return join(list(threads.map(self._predict, histories.batches(_BATCH_UNITS, _BATCH_ROWS))))

    def health_history(self, histories: Histories) -> Signals:
        """Each unit's health index, as means over consecutive blocks of its readings."""
        experts = self.experts
        return experts.health(experts.channels.complete(summarise(experts.conditioner.apply(histories))))

    def _predict(self, histories: Histories) -> Forecast:
        experts, sensors = self.experts, self.live_sensors
        readings = experts.conditioner.apply(histories)
        complete = experts.channels.complete(summarise(readings))
        opinions, posterior = experts.consult(complete)
        stray = experts.channels.stray(complete)
        raised = raise_flags(
            self.limits, experts.conditioner.cleaner, readings, complete, posterior.misfit, stray
        )
        modes, names = self.fault_modes.probabilities(posterior.components), self.fault_modes.names
        recent = np.where(complete.count.any(axis=1, keepdims=True), complete.recent(5), np.nan)
        drops = (experts.index.healthy - recent) * experts.index.weights
        return Forecast(
            histories.units,
            histories.ages,
            Distributions(experts.paths.to_remaining(self.calibration.apply(opinions))),
            Distributions(experts.paths.to_remaining(opinions.path)),
            experts.index.apply(recent),
            [names[mode] for mode in modes.argmax(axis=1)],
            modes.max(axis=1),
            [[sensors[at] for at in np.argsort(-drop)[:3] if drop[at] > 0] for drop in drops],
            [[name for name, on in raised.items() if on[unit]] for unit in range(len(histories))],
        )


def join(parts: list[Forecast]) -> Forecast:
    """The forecasts of any number of sets of units, as one."""
    return Forecast(
        [unit for part in parts for unit in part.units],
        np.concatenate([np.empty(0), *(part.age for part in parts)]),
        Distributions(np.concatenate([np.empty((0, len(SCORES))), *(p.remaining.quantiles for p in parts)])),
        Distributions(np.concatenate([np.empty((0, len(SCORES))), *(p.by_path.quantiles for p in parts)])),
        np.concatenate([np.empty(0), *(part.health for part in parts)]),
        [mode for part in parts for mode in part.fault_mode],
        np.concatenate([np.empty(0), *(part.fault_mode_probability for part in parts)]),
        [drivers for part in parts for drivers in part.drivers],
        [flags for part in parts for flags in part.flags],
    )
