"""The training units as every model sees them, before there is a health index."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

import numpy as np

from wearline.core.arrays import Floats, Ints
from wearline.core.errors import InputError
from wearline.health.conditioning import Conditioner, Readings
from wearline.health.histories import Histories
from wearline.rul.age import AgeModel, fit_age
from wearline.rul.blocks import summarise
from wearline.rul.channels import Channels, fit_channels
from wearline.rul.distribution import Distributions
from wearline.rul.folds import groups_of
from wearline.rul.path_fit import fit_paths
from wearline.rul.paths import PathModel
from wearline.rul.shift import Starts, fit_starts
from wearline.rul.signals import Signals

_MOST_RUNNING = 300  # unfailed units whose paths are fitted
_PATH_READINGS = 5

Member = TypeVar("Member")


@dataclass(frozen=True)
class Ground:
    """Each part is worked out when it is first asked for."""

    conditioner: Conditioner
    histories: Histories
    weights: Floats  # how many units each stands for
    seed: int
    dropped: dict[str, str] = field(default_factory=dict)  # why each missing member could not be fitted

    @cached_property
    def readings(self) -> Readings:
        return self.conditioner.apply(self.histories)

    @cached_property
    def by_age(self) -> AgeModel:
        return fit_age(self.histories.lives, self.weights)

    @cached_property
    def channels(self) -> Channels:
        return self.channels_of(self._gappy)

    @cached_property
    def blocks(self) -> Signals:
        """Whole histories in normalised sensors, with the gaps filled."""
        return self.channels.complete(self._gappy)

    @cached_property
    def when_new(self) -> Starts | None:
        some, counters = self._some[0], self.conditioner.normaliser.counters
        groups, typical = groups_of(self.histories)[some], self.histories.typical_life
        return fit_starts(self._gappy.take(some), groups, self.channels.noise, counters, typical)

    @cached_property
    def paths(self) -> PathModel | None:
        return self.attempt("path", lambda: self.paths_of(self.channels.project(self.blocks)))

    @cached_property
    def left(self) -> Floats:
        """Quantiles of each unit's remaining life, for steps that need the life of a running one."""
        histories, some = self.histories, self._some[0]
        left = self.by_age.remaining(histories.ages) * ~histories.failed[:, None]
        if len(running := some[~histories.failed[some]]) and self.paths:
            left[running] = self.paths.posterior(self.channels.project(self.blocks.take(running))).quantiles
        return np.minimum(left, self.by_age.limit(histories.ages)[:, None])

    @cached_property
    def fraction(self) -> Floats:
        """Each row's fraction of life."""
        histories = self.histories
        lives = histories.ages + Distributions(self.left).quantile(0.5) + 1e-9 * histories.typical_life
        return histories.time / lives[histories.owner]

    def attempt(self, name: str, fit: Callable[[], Member]) -> Member | None:
        """The member, or None with the reason put in `dropped`."""
        try:
            return fit()
        except InputError as error:
            self.dropped[name] = error.cause
        except ValueError as error:  # as NumPy and scikit-learn raise for degenerate data
            self.dropped[name] = (
                f"its fit broke down on these data ({str(error).splitlines()[0].rstrip('.')})"
            )
        return None

    def channels_of(self, blocks: Signals) -> Channels:
        some = self._some[0]
        return fit_channels(blocks.take(some), (blocks.time / self.histories.rough_lives[:, None])[some])

    def paths_of(self, signals: Signals) -> PathModel:
        """A path model of these channels of the whole histories."""
        histories, by_age, (units, weights) = self.histories, self.by_age, self._some
        failed, ages, entries = histories.failed[units], histories.ages[units], histories.lives.entries[units]
        shown = ~failed | ((signals.count[units] > 0).sum(axis=1) >= _PATH_READINGS)
        if np.sum(shown & failed) < 2:
            raise InputError(f"too few failed units have {_PATH_READINGS} or more usable readings")
        # Late entry hides short lives, so a unit also stands for those that failed before entering.
        cohorts = weights * np.exp(np.minimum(by_age.cumulative(entries), 3))
        weights = weights * cohorts.sum() / ((entries <= ages[:, None]) @ cohorts).clip(0.1 * cohorts.sum())
        # Denser readings than most units have add no information.
        dense = histories.lives.spacing(0.25) * (1 - 1e-9)
        weights = weights[shown] / weights[shown & failed].mean()
        return fit_paths(
            signals.take(units[shown]), failed[shown], weights, by_age.typical_life, dense, self.seed
        )

    @cached_property
    def _gappy(self) -> Signals:
        return summarise(self.readings, self.histories.last_rows, self.histories.starts)

    @cached_property
    def _some(self) -> tuple[Ints, Floats]:
        """All failed units and some of the others, with how many each then stands for."""
        failed, weights = self.histories.failed, self.weights
        running = np.random.default_rng(self.seed).permutation(np.flatnonzero(~failed))
        some = np.sort(np.r_[np.flatnonzero(failed), running[:_MOST_RUNNING]])
        return some, np.where(failed, weights, weights * max(1, len(running) / _MOST_RUNNING))[some]
