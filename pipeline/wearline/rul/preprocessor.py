"""What all members share: the way from raw histories to the view that they forecast from."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from wearline.core.arrays import Floats, Ints
from wearline.health.conditioning import Conditioner, Readings
from wearline.health.histories import Histories
from wearline.health.weights import IndexWeights
from wearline.rul.age import AgeModel
from wearline.rul.channels import Channels
from wearline.rul.features import Features
from wearline.rul.index.trees import TreeIndex
from wearline.rul.path_model.posterior import PathModel, Posterior
from wearline.rul.shift import Starts
from wearline.rul.signals import Signals, summarise


@dataclass(frozen=True)
class Preprocessor:
    """It is fitted to the training units, and so anew in each fold."""

    conditioner: Conditioner
    channels: Channels
    index: IndexWeights
    index_profile: Floats  # the failed units' mean index at evenly spaced fractions of life; it never rises
    age: AgeModel
    spacing: float  # the usual time between training readings
    when_new: Starts | None = None
    tree_index: TreeIndex | None = None  # with `index.method: trees`
    features: Features = field(default_factory=Features)

    def read(self, histories: Histories) -> Readings:
        return self.conditioner.apply(self.tree_index.extend(histories) if self.tree_index else histories)

    def health(self, complete: Signals) -> Signals:
        return complete.holding(self.index.apply(complete.values)[..., None])

    def view(self, readings: Readings, ends: Ints | None = None, starts: Ints | None = None) -> "View":
        """The histories up to the rows `ends`, with any sensor's offset taken out."""
        histories = readings.histories
        ends = histories.last_rows if ends is None else ends
        starts = ends - histories.position[ends] if starts is None else starts
        blocks = summarise(readings, ends, starts, self.features.blocks)
        offsets = self.when_new.offsets(blocks) if self.when_new else np.zeros(blocks.values[:, 0].shape)
        complete = self.channels.complete(blocks.holding(blocks.values - offsets[:, None]))
        return View(self, readings, starts, ends, complete, offsets)


@dataclass(frozen=True)
class View:
    """Histories up to their cuts. What only some members need is worked out when one of them asks."""

    preprocessor: Preprocessor
    readings: Readings
    starts: Ints
    ends: Ints
    complete: Signals  # the normalised sensors' block means, with the gaps filled
    offsets: Floats  # (cuts, sensors)
    _posteriors: dict[int, Posterior] = field(default_factory=dict, init=False)

    @property
    def ages(self) -> Floats:
        return self.complete.age

    def as_read(self, cuts: Ints) -> "View":
        """These cuts with their offsets put back."""
        complete = self.complete.take(cuts)
        complete = complete.holding(complete.values + self.offsets[cuts, None])
        none = np.zeros(self.offsets[cuts].shape)
        return replace(self, starts=self.starts[cuts], ends=self.ends[cuts], complete=complete, offsets=none)

    @cached_property
    def plain_features(self) -> Floats:
        """(cuts, features), for trees and their like. The first is the age, in typical lives."""
        shared = self.preprocessor
        # Before cleaning, as the first sign of a sudden failure looks like a spike.
        latest = self.readings.normal[self.ends] - self.offsets
        scatter = shared.features.scatter(self.readings, self.ends, self.starts, shared.spacing)
        return shared.features.plain(
            self.complete, latest, scatter, shared.index, shared.index_profile[-1], shared.age.typical_life
        )

    @cached_property
    def smooth_features(self) -> Floats:
        """(cuts, features), for networks and their like."""
        shared = self.preprocessor
        return shared.features.smooth(self.complete, shared.channels, shared.index, shared.age.typical_life)

    @cached_property
    def stray(self) -> Floats:
        return self.preprocessor.channels.stray(self.complete)

    def posterior(self, paths: PathModel) -> Posterior:
        """Under a path model of the channels. It is kept, as fault modes and flags need it too."""
        if id(paths) not in self._posteriors:
            self._posteriors[id(paths)] = paths.posterior(self.preprocessor.channels.project(self.complete))
        return self._posteriors[id(paths)]
