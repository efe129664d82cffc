"""The league's members, and what they see of a history."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from wearline.core.arrays import Floats, Ints
from wearline.health.conditioning import Conditioner, Readings
from wearline.health.histories import Histories
from wearline.health.weights import IndexWeights
from wearline.rul.age import AgeModel
from wearline.rul.blocks import summarise
from wearline.rul.channels import Channels
from wearline.rul.distribution import from_normal
from wearline.rul.features import last_rows, network_features, plain_features
from wearline.rul.forest import Forest
from wearline.rul.format1 import age_from_paths
from wearline.rul.hazard import Hazard
from wearline.rul.index_paths import IndexPaths
from wearline.rul.network import Network
from wearline.rul.paths import PathModel, Posterior
from wearline.rul.shift import Starts
from wearline.rul.signals import Signals
from wearline.rul.tree_index import TreeIndex

MEMBERS = ("age_only", "trees", "hazard", "path", "network", "index")


@dataclass(frozen=True)
class Experts:
    """All that is fitted to the training units, and so all that each fold fits anew."""

    conditioner: Conditioner
    channels: Channels
    index: IndexWeights
    index_profile: Floats  # the failed units' mean index at evenly spaced fractions of life; it never rises
    age: AgeModel
    spacing: float  # the usual time between training readings
    when_new: Starts | None = None
    # A member that could not be fitted is None.
    paths: PathModel | None = None
    network: Network | None = None
    forest: Forest | None = None
    hazard: Hazard | None = None
    index_paths: IndexPaths | None = None
    tree_index: TreeIndex | None = None  # with `index.method: trees`

    @classmethod
    def from_format_1(cls, **fields: Any) -> Self:
        return cls(**fields, age=age_from_paths(fields["paths"]), spacing=fields["paths"].shapes.spacing)

    def read(self, histories: Histories) -> Readings:
        return self.conditioner.apply(self.tree_index.extend(histories) if self.tree_index else histories)

    def health(self, complete: Signals) -> Signals:
        return complete.holding(self.index.apply(complete.values)[..., None])

    def view(self, readings: Readings, ends: Ints | None = None, starts: Ints | None = None) -> "View":
        """The histories up to the rows `ends`, with any sensor's offset taken out."""
        histories = readings.histories
        ends = histories.last_rows if ends is None else ends
        starts = ends - histories.position[ends] if starts is None else starts
        blocks = summarise(readings, ends, starts)
        offsets = self.when_new.offsets(blocks) if self.when_new else np.zeros(blocks.values[:, 0].shape)
        complete = self.channels.complete(blocks.holding(blocks.values - offsets[:, None]))
        return View(self, readings, starts, ends, complete, offsets)


@dataclass(frozen=True)
class View:
    """Histories up to their cuts. What only some members need is worked out when one of them asks."""

    experts: Experts
    readings: Readings
    starts: Ints
    ends: Ints
    complete: Signals
    offsets: Floats  # (cuts, sensors)

    def as_read(self, cuts: Ints) -> "View":
        """These cuts with their offsets put back."""
        complete, offsets = self.complete.take(cuts), self.offsets[cuts]
        complete = complete.holding(complete.values + offsets[:, None])
        return View(self.experts, self.readings, self.starts[cuts], self.ends[cuts], complete, 0 * offsets)

    @cached_property
    def plain(self) -> Floats:
        experts = self.experts
        latest, scatter = last_rows(self.readings, self.ends, self.starts, experts.spacing)
        level, typical = experts.index_profile[-1], experts.age.typical_life
        return plain_features(self.complete, latest - self.offsets, scatter, experts.index, level, typical)

    @cached_property
    def network_inputs(self) -> Floats:
        experts = self.experts
        return network_features(self.complete, experts.channels, experts.index, experts.age.typical_life)

    @cached_property
    def posterior(self) -> Posterior:
        assert self.experts.paths
        return self.experts.paths.posterior(self.experts.channels.project(self.complete))

    @cached_property
    def stray(self) -> Floats:
        return self.experts.channels.stray(self.complete)

    def forecast(self, member: str) -> Floats:
        """Quantiles of the remaining life, by one of the `MEMBERS` that was fitted."""
        experts, ages, typical = self.experts, self.complete.age, self.experts.age.typical_life
        match member:
            case "age_only":
                return experts.age.remaining(ages)
            case "trees" if experts.forest:
                return from_normal(*experts.forest.predict(self.plain), typical)
            case "hazard" if experts.hazard:
                return experts.hazard.predict(self.plain, ages, experts.age)
            case "path":
                return self.posterior.quantiles
            case "network" if experts.network:
                return from_normal(*experts.network.predict(self.network_inputs)[:2], typical)
            case "index" if experts.index_paths:
                return experts.index_paths.remaining(experts.health(self.complete))
        raise KeyError(member)
