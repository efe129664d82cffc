"""The reliability of a new unit, which other studies link to."""

import numpy as np
from scipy.special import ndtr

from wearline.core.arrays import Floats
from wearline.core.curve import ReliabilityCurve
from wearline.health.lives import Lives
from wearline.life.nonparametric import KaplanMeier, kaplan_meier
from wearline.rul.age import fit_age
from wearline.rul.model import FleetModel
from wearline.rul.population import Population

_DRAWS, _DUTIES, _RESAMPLES = 1000, 16, 200
_GRID = np.unique(np.r_[np.geomspace(1e-4, 100, 60), np.linspace(0.02, 1.5, 112)].round(9))
MOST_GAP = 0.1  # of a curve from the Kaplan–Meier band, as a share of all the failure that the band shows


def fleet_curve(model: FleetModel, duty: Floats, lives: Lives, seed: int) -> tuple[str, ReliabilityCurve]:
    """The path model's curve, or that of age alone if it has no weight or the failures contradict it."""
    if (paths := model.experts.paths) and "path" in model.league.playing:
        curve = path_curve(paths.population, duty, float(lives.ages.max()), seed)
        if gap(curve, observed_survival(lives)) <= MOST_GAP:
            return "path", curve
    return "age_only", age_curve(lives, seed)


def observed_survival(lives: Lives) -> KaplanMeier:
    return kaplan_meier(lives.ages, lives.failed & (lives.ages > 0), entry=lives.entries)


def gap(curve: ReliabilityCurve, observed: KaplanMeier) -> float:
    modelled = curve.reliability(observed.times)
    outside = np.maximum(modelled - observed.upper, observed.lower - modelled)
    return float(outside.max() / (1 - observed.upper.min()).clip(1e-9))


def age_curve(lives: Lives, seed: int) -> ReliabilityCurve:
    """The curve of age alone, with draws from a Bayesian bootstrap of the units."""
    random, count, grid = np.random.default_rng(seed), len(lives.ages), np.r_[0, _GRID] * lives.ages.max()
    draws = [fit_age(lives, random.exponential(size=count)).cumulative(grid) for _ in range(_RESAMPLES)]
    point = fit_age(lives, np.ones(count)).cumulative(grid)
    return ReliabilityCurve.from_hazard(grid, point, draws, float(lives.ages.max()))


def path_curve(population: Population, duty: Floats, observed_until: float, seed: int) -> ReliabilityCurve:
    """F(t) = Σ share·Φ((ln t − μ)/σ) over the components, for the training units' mix of `duty`.

    Shares are drawn from their Dirichlet posterior, and each (μ, σ) from its normal-inverse-χ² one.
    """
    random = np.random.default_rng(seed)
    grid = observed_until * _GRID
    shifts = np.unique(
        np.quantile(population.shift(duty)[:, 0], (np.arange(_DUTIES) + 0.5) / _DUTIES), return_counts=True
    )
    sizes = np.maximum(population.shares * population.failures, 3)
    means, spreads = population.means[:, 0], np.sqrt(population.covariances[:, 0, 0])
    drawn_spreads = spreads * np.sqrt((sizes - 1) / random.chisquare(sizes - 1, (_DRAWS, len(sizes))))
    drawn_means = random.normal(means, drawn_spreads / np.sqrt(sizes))
    # Each duty's effect is estimated too, from its share of the failures.
    duty_error = random.normal(
        0, np.sqrt((len(shifts[0]) - 1) / population.failures), (len(shifts[0]), _DRAWS, 1)
    )

    def failure(shares: Floats, mean: Floats, spread: Floats, errors: Floats) -> Floats:
        total = np.zeros((len(shares), len(grid)))
        for shift, count, error in zip(*shifts, errors, strict=True):
            score = (np.log(grid) - (mean + shift + error * spread)[..., None]) / spread[..., None]
            total += count / _DUTIES * np.einsum("dm,dmt->dt", shares, ndtr(score))
        return np.column_stack([np.zeros(len(total)), total])

    point = failure(population.shares[None], means[None], spreads[None], np.zeros(len(shifts[0])))[0]
    drawn_shares = random.dirichlet(population.shares * population.failures + 0.5, _DRAWS)
    draws = failure(drawn_shares, drawn_means, drawn_spreads, duty_error)
    return ReliabilityCurve.from_failure(np.r_[0, grid], point, draws, observed_until)
