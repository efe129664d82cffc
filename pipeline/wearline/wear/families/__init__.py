"""What a model implies once its parameters are known."""

from wearline.wear.families.base import WearFamily
from wearline.wear.families.lognormal import LognormalPaths
from wearline.wear.families.paths import Paths
from wearline.wear.families.processes import Gamma, InverseGaussian, Wiener

FAMILIES: dict[str, WearFamily] = {
    "linear": Paths("linear"),
    "power": Paths("power"),
    "exponential": Paths("exponential"),
    "running_in": Paths("running_in"),
    "lognormal_linear": LognormalPaths("linear"),
    "lognormal_power": LognormalPaths("power"),
    "lognormal_exponential": LognormalPaths("exponential"),
    "wiener": Wiener(),
    "gamma": Gamma(),
    "inverse_gaussian": InverseGaussian(),
}
