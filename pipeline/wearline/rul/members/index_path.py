"""The random-coefficient model on the health index alone."""

from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from wearline.core.arrays import Floats
from wearline.rul.channels import Channels
from wearline.rul.path_model.population import Population
from wearline.rul.path_model.posterior import PathModel
from wearline.rul.preprocessor import View
from wearline.rul.training_set import TrainingSet

_END = 0.95  # the fraction of life from which the final slope is measured
_LEAST_SLOPE = 1e-3  # in noise deviations a life, for an index that does not move


@dataclass(frozen=True)
class IndexPath:
    title: ClassVar[str] = "Index alone"

    channel: Channels  # scales the index by its noise, and turns it to rise with wear
    paths: PathModel

    @classmethod
    def fit(cls, training: TrainingSet) -> Self:
        health = training.preprocessor.health(training.units.blocks)
        channel = training.units.channels_of(health)
        return cls(channel, training.units.paths_of(channel.project(health)))

    def quantiles(self, view: View) -> Floats:
        health = view.preprocessor.health(view.complete)
        return self.paths.posterior(self.channel.project(health)).quantiles

    def crossings(self) -> Population:
        """The population, with ln T now the age at which a path reaches the mean level at failure.

        That is Lu and Meeker's life, to first order: a unit that fails short of that level would have
        reached it later, at the mean path's final slope, or its overall one if it ends flatter. Each fault
        mode has its own level.
        """
        population = self.paths.population
        first, before, last = self.paths.shapes.at(np.array([0, _END, 1]))
        covariances = population.covariances.copy()
        for mean, covariance in zip(population.means, covariances, strict=True):
            slope = max(mean[1:] @ (last - before) / (1 - _END), mean[1:] @ (last - first), _LEAST_SLOPE)
            gradient = np.r_[1, -last / slope]
            covariance[0, 0] = gradient @ covariance @ gradient
        return replace(population, covariances=covariances)
