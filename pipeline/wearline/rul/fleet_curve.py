"""The reliability of a new unit, which other studies link to."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from wearline.core.arrays import Floats
from wearline.core.curve import ReliabilityCurve
from wearline.core.errors import InputError
from wearline.degradation.mean_variance_model import MeanVarianceModel
from wearline.degradation.section_fit import Degrading, bootstrap
from wearline.health.lives import Lives
from wearline.life.nonparametric import KaplanMeier, kaplan_meier
from wearline.rul.age import fit_age
from wearline.rul.model import FleetModel
from wearline.rul.population import Population

_DRAWS, _DUTIES, _RESAMPLES = 1000, 16, 200
_GRID = np.unique(np.r_[np.geomspace(1e-4, 100, 60), np.linspace(0.02, 1.5, 112)].round(9))
_MOST_BEYOND = 0.15  # of the time in service may be read beyond the threshold, if that is to mean failure
MOST_GAP = 0.1  # of a curve from the Kaplan–Meier band, as a share of all the failure that the band shows


@dataclass(frozen=True)
class FleetCurves:
    source: str  # of the default
    default: ReliabilityCurve
    named: dict[str, ReliabilityCurve]
    left_out: dict[str, str]  # why the data cannot give each of the others
    mean_variance: MeanVarianceModel | None


def fleet_curves(
    model: FleetModel, dropped: dict[str, str], index: Degrading, duty: Floats, lives: Lives, seed: int
) -> FleetCurves:
    """Each curve that the failures do not contradict.

    The default is the path model's, or that of age alone if that is left out or has no weight in the league.
    """
    experts, oldest, curves, by_spread = model.experts, float(lives.ages.max()), {}, None
    left_out: dict[str, str] = {name: why for name, why in dropped.items() if name in ("path", "index")}
    if experts.paths and "path" not in left_out:
        curves["path"] = path_curve(experts.paths.population, duty, oldest, seed)
    if experts.index_paths and "index" not in left_out:
        curves["index"] = path_curve(experts.index_paths.crossings(), duty, oldest, seed)
    try:
        _require_threshold(index)
        fit = bootstrap(index, _RESAMPLES, seed)
        by_spread, curves["mean_variance"] = fit.model, fit.curve(np.r_[0, _GRID] * oldest)
    except InputError as error:
        left_out["mean_variance"] = error.cause
    observed = observed_survival(lives)
    for name in [name for name, curve in curves.items() if gap(curve, observed) > MOST_GAP]:
        left_out[name] = "it leaves the Kaplan–Meier band of the observed failures"
        del curves[name]
    by_spread = by_spread if "mean_variance" in curves else None
    if "path" in curves and "path" in model.league.playing:
        return FleetCurves("path", curves["path"], curves, left_out, by_spread)
    return FleetCurves("age_only", age_curve(lives, seed), curves, left_out, by_spread)


def _require_threshold(index: Degrading) -> None:
    if (share := np.mean(index.values < index.threshold)) > _MOST_BEYOND:
        raise InputError(f"the index is beyond its level at failure in {100 * share:.0f} % of all readings")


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
