"""Lives with their estimate: those of a whole study, or of one group, mode or level of stress."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from wearline.core.arrays import Floats
from wearline.core.curve import ReliabilityCurve
from wearline.core.errors import InputError
from wearline.core.interval import Interval
from wearline.life.classical import estimate_life
from wearline.life.comparison import LEAST_FOR_SHAPE, Ratio, compare_groups
from wearline.life.condense import level_codes
from wearline.life.data import LifeData, at_use, select
from wearline.life.estimate import LifeEstimate, typical
from wearline.life.families import WEIBULL, LifeFamily

MOST_LEVELS = 20  # more are a continuous stress, which is checked in thirds
_REACH = 1e6  # of a linked curve, as a factor either side of the data's ages
# Shares failed at which a curve has points, however steep it is. A mission is a difference between two.
_SHARES = 1 / (1 + np.exp(-np.linspace(-14, 14, 141)))


@dataclass(frozen=True)
class FittedLives:
    data: LifeData
    estimate: LifeEstimate
    borrowed: list[str] = field(default_factory=list)  # what too few failures leave to the other parts

    @property
    def in_use(self) -> LifeData:
        """With each age converted to the level in use."""
        return at_use(self.data, np.array([each.value for each in self.estimate.coefficients]))

    @property
    def longest(self) -> float:
        """The latest age that the data speak of, at the level in use."""
        return float(self.in_use.last_seen.max())

    def curve(self, times: Floats, observed_until: float = 0.0) -> ReliabilityCurve:
        """On a grid that holds `times`, reaches any plausible age, and is close where the curve bends."""
        youngest = self.in_use.last_seen.min()
        observed = max(self.longest, observed_until)
        centre = typical(self.estimate)
        is_posterior = self.estimate.method == "bayes"
        is_exact = centre.family is WEIBULL and not (centre.modes or is_posterior)  # on any grid
        grids = [times, np.geomspace(youngest / _REACH, observed * _REACH, 61)]
        if not is_exact:
            grids.append(np.geomspace(youngest / 10, observed * 10, 100))
        shares = _SHARES[:: 7 if is_exact else 1 + len(centre.modes) // 3]  # which bounds the grid's size
        for each in centre.modes or [self.estimate.draws if is_posterior else centre]:
            logs = [np.median(replace(each, shares=None).log_life(share)) for share in shares]
            grids.append(np.exp(np.minimum(logs, np.log(observed * _REACH))))
            if each.thresholds is not None:  # its draws start to fall anywhere before the first failure
                grids.append(np.linspace(0, self.data.upper.min(), 41))
        grid = np.unique(np.concatenate(grids))
        grid = grid[grid > 0]
        return self.estimate.curve(np.r_[0.0, grid[np.r_[np.diff(np.log(grid)) > 1e-9, True]]], observed)


def fit_parts(
    parts: dict[str, LifeData], pooled: LifeEstimate, shape: float | None, alpha: float, seed: int
) -> dict[str, FittedLives]:
    """Fit each group or mode as `pooled` was, or else as a Weibull that borrows what its failures lack."""
    family = pooled.centre.family
    simpler = [] if family is WEIBULL else ["distribution"]

    def fit(data: LifeData, own_seed: int) -> FittedLives:
        estimate = partial(estimate_life, confidence=pooled.confidence, alpha=alpha, seed=own_seed)
        if data.failures >= LEAST_FOR_SHAPE or shape:
            with suppress(InputError):
                return FittedLives(data, estimate(data, shape, distribution=family.name))
            with suppress(InputError):
                return FittedLives(data, estimate(data, shape), simpler)
        common = shape or compare_groups(list(parts.values()), WEIBULL).common_shape
        found = estimate(FittedLives(data, pooled).in_use, common)
        borrowed = simpler if shape else [*simpler, "shape"]
        if (coefficients := pooled.centre.coefficients) is None:
            return FittedLives(data, found, borrowed)
        centre, draws = (replace(each, coefficients=coefficients) for each in (found.centre, found.draws))
        found = replace(found, centre=centre, draws=draws, coefficients=pooled.coefficients)
        return FittedLives(data, found, [*borrowed, "stress"])

    # Each has a seed of its own, so that their draws are independent.
    return {name: fit(data, seed + place) for place, (name, data) in enumerate(parts.items(), 1)}


def gains(better: LifeEstimate, whole: LifeEstimate, times: Floats) -> list[Interval]:
    """The reliability that `better` gains at each time. It has some modes of `whole`, with their draws."""
    values = np.exp(-better.centre.mean_hazard(times)) - np.exp(-whole.centre.mean_hazard(times))
    drawn = np.exp(-better.draws.hazard(times)) - np.exp(-whole.draws.hazard(times))
    tail = (1 - whole.confidence) / 2
    lower, upper = np.quantile(drawn, [tail, 1 - tail], axis=0)
    return list(map(Interval, values, np.minimum(lower, values), np.maximum(upper, values)))


def at_level(tests: FittedLives, offsets: Floats) -> LifeEstimate | None:
    """What the tests give if this level is the one in use; None where a linear law has no speed left."""
    basis = tests.estimate
    shape = None if basis.method == "mle" else basis.shape.value
    moved = replace(tests.data, stress=tests.data.covariates - offsets)
    try:
        return estimate_life(moved, shape, confidence=basis.confidence, distribution=basis.centre.name)
    except InputError:
        return None


def check_stress_model(
    parts: Iterable[FittedLives], family: LifeFamily, shape: float | None
) -> tuple[Ratio, Ratio]:
    """Test that the levels share a shape, and that they follow the law, in each part with a fit of its own.

    If both hold, then the levels do not differ once they are converted to use.
    """
    same_shape = follows_law = Ratio(0.0, 0)
    for part in (each for each in parts if not each.borrowed):
        stresses = part.data.covariates
        codes, levels = level_codes(stresses)
        if len(levels) > MOST_LEVELS:
            codes = np.searchsorted(np.quantile(stresses[:, 0], [1 / 3, 2 / 3]), stresses[:, 0])
        found = compare_groups(
            [select(part.in_use, codes == code) for code in np.unique(codes)], family, shape
        )
        same_shape += found.shapes
        follows_law += Ratio(found.scales.statistic, max(found.scales.degrees - stresses.shape[1], 0))
    return same_shape, follows_law
