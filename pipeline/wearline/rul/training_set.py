"""What the index and the members learn from. Each part is worked out when it is first asked for."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from wearline.core.arrays import Floats, Ints
from wearline.core.errors import InputError
from wearline.health.conditioning import Conditioner, Readings
from wearline.health.histories import Histories
from wearline.rul.age import AgeModel, fit_age
from wearline.rul.channels import Channels, fit_channels
from wearline.rul.distribution import SCORES, Distributions, interpolate_rows
from wearline.rul.features import Features
from wearline.rul.landmarks import Landmarks, draw_landmarks
from wearline.rul.path_model.fit import fit_paths
from wearline.rul.path_model.posterior import PathModel
from wearline.rul.preprocessor import Preprocessor
from wearline.rul.sampling import groups_of
from wearline.rul.shift import Starts, fit_starts
from wearline.rul.signals import Signals, summarise

_MOST_RUNNING = 300  # unfailed units whose paths are fitted
_PATH_READINGS = 5  # fewer blocks cannot show a path's shape
_MOST_CUTS = 4000  # more cost time, and hardly sharpen a forecast
_CUTS_PER_FAILURE = 100
_CUTS_AT_ONCE = 500  # which bounds the memory
_LATE_SHARE = 0.1  # of the cuts lose their first rows, so that members meet histories that start late
_LEAST_KNOWN = 0.15  # of the time in service must end in a known failure, to learn remaining lives directly


Fitted = TypeVar("Fitted")


def attempt(fit: Callable[[], Fitted]) -> Fitted | InputError:
    """What `fit` gives, or why these data give nothing. A fault in the code is not caught."""
    try:
        return fit()
    except InputError as error:
        return error
    except np.linalg.LinAlgError as error:
        return InputError(f"its fit broke down on these data ({error})")


@dataclass(frozen=True)
class TrainingUnits:
    """The training units before there is a health index."""

    conditioner: Conditioner
    histories: Histories
    weights: Floats  # how many units each stands for
    seed: int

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
        some = self._some[0]
        groups = groups_of(self.histories)[some]
        counters = self.conditioner.normaliser.counters
        typical = self.histories.typical_life
        return fit_starts(self._gappy.take(some), groups, self.channels.noise, counters, typical)

    @cached_property
    def paths(self) -> PathModel | InputError:
        """The path model of the channels, or why the data give none."""
        return attempt(lambda: self.paths_of(self.channels.project(self.blocks)))

    @cached_property
    def left(self) -> Floats:
        """Quantiles of each unit's remaining life, for steps that need the life of a running one."""
        histories = self.histories
        some = self._some[0]
        left = self.by_age.remaining(histories.ages) * ~histories.failed[:, None]
        if len(running := some[~histories.failed[some]]) and isinstance(self.paths, PathModel):
            left[running] = self.paths.posterior(self.channels.project(self.blocks.take(running))).quantiles
        return np.minimum(left, self.by_age.limit(histories.ages)[:, None])

    @cached_property
    def fraction(self) -> Floats:
        """Each row's fraction of life."""
        histories = self.histories
        lives = histories.ages + Distributions(self.left).quantile(0.5) + 1e-9 * histories.typical_life
        return histories.time / lives[histories.owner]

    def channels_of(self, blocks: Signals) -> Channels:
        some = self._some[0]
        return fit_channels(blocks.take(some), (blocks.time / self.histories.rough_lives[:, None])[some])

    def paths_of(self, signals: Signals) -> PathModel:
        """A path model of these channels of the whole histories."""
        histories = self.histories
        by_age = self.by_age
        units, weights = self._some
        failed = histories.failed[units]
        ages = histories.ages[units]
        entries = histories.lives.entries[units]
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
        return summarise(self.readings, self.histories.last_rows, self.histories.starts, Features.blocks)

    @cached_property
    def _some(self) -> tuple[Ints, Floats]:
        """All failed units and some of the others, with how many each then stands for."""
        failed = self.histories.failed
        running = np.random.default_rng(self.seed).permutation(np.flatnonzero(~failed))
        some = np.sort(np.r_[np.flatnonzero(failed), running[:_MOST_RUNNING]])
        return some, (self.weights * np.where(failed, 1, max(1, len(running) / _MOST_RUNNING)))[some]


@dataclass(frozen=True)
class TrainingCuts:
    """Histories cut at landmarks, with their features as a `View` gives them."""

    landmarks: Landmarks
    plain_features: Floats
    smooth_features: Floats


@dataclass(frozen=True)
class TrainingSet:
    """What a member is fitted to."""

    units: TrainingUnits
    preprocessor: Preprocessor
    effort: float = 1.0  # the share of its usual work that a fit should do

    @property
    def seed(self) -> int:
        return self.units.seed

    def scaled(self, work: int) -> int:
        """A number of steps, trees or cuts, at this effort."""
        return math.ceil(work * self.effort)

    @cached_property
    def cuts(self) -> TrainingCuts:
        """Of failed and running units alike."""
        units = self.units
        count = self.scaled(min(_MOST_CUTS, _CUTS_PER_FAILURE * int(units.histories.failed.sum())))
        ends, landmarks = draw_landmarks(units.readings, units.weights, count, self.seed)
        if not landmarks.failed.any():
            raise InputError("no failed unit was read before it failed")
        is_late = self._random.random(len(ends)) < _LATE_SHARE
        kept = np.where(is_late, self._random.random(len(ends)), 1)
        starts = ends - (units.histories.position[ends] * kept).astype(int)
        unshifted = replace(self.preprocessor, when_new=None)  # no training unit counts as shifted
        plain = []
        smooth = []
        for part in in_batches(np.arange(len(ends))):
            view = unshifted.view(units.readings, ends[part], starts[part])
            plain.append(view.plain_features)
            smooth.append(view.smooth_features)
        return TrainingCuts(landmarks, np.concatenate(plain), np.concatenate(smooth))

    @cached_property
    def targets(self) -> tuple[Ints, Floats]:
        """For plain regression: rows of `cuts` that need no weights, and their lives on the working scale.

        A running unit's life is drawn from what is known of it.
        """
        landmarks = self.cuts.landmarks
        if np.average(landmarks.failed, weights=landmarks.weight) < _LEAST_KNOWN:
            raise InputError("most units have not failed, so few remaining lives are known")
        total = np.cumsum(landmarks.weight)
        size = min(len(landmarks), _MOST_CUTS)
        rows = np.searchsorted(total, (np.arange(size) + 0.5) / size * total[-1])
        beyond = self.units.left[landmarks.unit[rows]]
        scores = self._random.standard_normal((size, 1))
        drawn = interpolate_rows(scores, np.broadcast_to(SCORES, beyond.shape), beyond)[:, 0]
        return rows, self.preprocessor.age.scale.to_working(landmarks.left[rows] + drawn)

    @cached_property
    def _random(self) -> np.random.Generator:
        return np.random.default_rng(self.seed)


def in_batches(cuts: Ints) -> list[Ints]:
    return np.array_split(cuts, len(cuts) // _CUTS_AT_ONCE + 1)
