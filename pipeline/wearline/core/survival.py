"""The product-limit (Kaplan–Meier) estimate of survival, with weights and late entry."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from wearline.core.arrays import Flags, Floats


@dataclass(frozen=True)
class Survival:
    """A step at each distinct time of exit. Several rows of weights give as many rows of steps."""

    times: Floats
    events: Floats  # the weight of the units that had the event then
    at_risk: Floats
    surviving: Floats  # the share without an event, from then on

    def at(self, times: ArrayLike, *, just_before: bool = False) -> Floats:
        steps = np.searchsorted(self.times, np.asarray(times), "left" if just_before else "right")
        return np.insert(self.surviving, 0, 1.0, axis=-1)[..., steps]


def product_limit(
    exits: Floats, events: Flags, weights: Floats | None = None, entries: Floats | None = None
) -> Survival:
    """S(t) = Π (1 − dᵢ/nᵢ) over the exits up to t, where dᵢ of the nᵢ units at risk have the event.

    A unit is at risk after its entry, and up to its exit. `weights` has the units on its last axis.
    """
    weights = np.ones(len(exits)) if weights is None else weights
    order = np.argsort(exits, kind="stable")
    times, firsts = np.unique(exits[order], return_index=True)
    ending = np.add.reduceat((weights * events)[..., order], firsts, axis=-1)
    # A unit that has the event as it enters is the only exception to the rule.
    watched = np.maximum(at_risk(times, exits, weights, entries), ending)
    hazard = np.divide(ending, watched, out=np.zeros(ending.shape), where=ending > 0)
    return Survival(times, ending, watched, np.cumprod(1 - hazard, axis=-1))


def at_risk(times: Floats, exits: Floats, weights: Floats, entries: Floats | None = None) -> Floats:
    """The weight of the units that entered before each time, and left at it or later."""

    def from_then_on(moments: Floats) -> Floats:
        order = np.argsort(moments, kind="stable")
        later = np.cumsum(weights[..., order[::-1]], axis=-1)[..., ::-1]
        return np.insert(later, len(order), 0.0, axis=-1)[..., np.searchsorted(moments[order], times)]

    return from_then_on(exits) if entries is None else from_then_on(exits) - from_then_on(entries)
