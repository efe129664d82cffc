"""The models by name, each with the way to fit it."""

from collections.abc import Callable
from functools import partial

from wearline.wear.estimators.base import Estimator
from wearline.wear.estimators.cross_section import best_cross_section
from wearline.wear.estimators.increments import (
    CurvedWienerSteps,
    GammaSteps,
    InverseGaussianSteps,
    WienerSteps,
)
from wearline.wear.estimators.moments import SampleMoments
from wearline.wear.estimators.nonlinear import NonlinearPaths
from wearline.wear.estimators.reml import RandomPaths
from wearline.wear.scaled import Scaled

ESTIMATORS: dict[str, Callable[[Scaled], Estimator]] = {
    "moments": SampleMoments,
    "linear": partial(RandomPaths, family="linear"),
    "power": partial(RandomPaths, family="power"),
    "exponential": partial(RandomPaths, family="exponential"),
    "running_in": partial(RandomPaths, family="running_in"),
    "lognormal": partial(NonlinearPaths, shape="linear"),
    "power_mixed": partial(NonlinearPaths, shape="power"),
    "exponential_mixed": partial(NonlinearPaths, shape="exponential"),
    "wiener_common": partial(WienerSteps, mixed=False),
    "wiener": partial(WienerSteps, mixed=True),
    "wiener_power": CurvedWienerSteps,
    "gamma": partial(GammaSteps, mixed=False),
    "gamma_mixed": partial(GammaSteps, mixed=True),
    "inverse_gaussian": partial(InverseGaussianSteps, mixed=False),
    "inverse_gaussian_mixed": partial(InverseGaussianSteps, mixed=True),
    "mean_variance": best_cross_section,
}
# The process with unit-to-unit rates that contains each process with one common rate.
MIXED = {"wiener_common": "wiener", "gamma": "gamma_mixed", "inverse_gaussian": "inverse_gaussian_mixed"}
