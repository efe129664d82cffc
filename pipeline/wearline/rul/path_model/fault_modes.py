"""Name the distinct ways in which a fleet's units wear out."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components

from wearline.core.arrays import Floats, Ints
from wearline.rul.channels import Channels
from wearline.rul.path_model.posterior import PathModel

_ALIKE = 0.6  # components whose sensor changes correlate more than this are one fault mode


@dataclass(frozen=True)
class FaultModes:
    """Groups of the mixture's components that move the sensors the same way, commonest first."""

    of_component: Ints
    shares: Floats
    changes: Floats  # (modes, sensors): from new to failed, in each sensor's spreads

    @property
    def names(self) -> list[str]:
        return [chr(ord("A") + mode) for mode in range(len(self.shares))]

    def probabilities(self, components: Floats) -> Floats:
        return components @ np.eye(len(self.shares))[self.of_component]


def find_fault_modes(paths: PathModel, channels: Channels) -> FaultModes:
    size = paths.shapes.table.shape[1]
    population = paths.population
    coefficients = population.means[:, 1:]
    loadings = np.linalg.inv(channels.whitener)[: channels.count]
    changes = (coefficients[:, 1::size] - coefficients[:, ::size]) @ loadings
    directions = changes / (np.linalg.norm(changes, axis=1, keepdims=True) + 1e-12)
    groups = connected_components(directions @ directions.T > _ALIKE, directed=False)[1]
    modes = np.argsort(np.argsort(-np.bincount(groups, population.shares), kind="stable"))[groups]
    weights = np.eye(modes.max() + 1)[modes].T * population.shares
    shares = weights.sum(axis=1)
    return FaultModes(modes, shares, weights @ changes / shares[:, None])
