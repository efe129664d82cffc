"""The reliability curves of a fleet and of its units, which other studies link to."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from wearline.core.arrays import Floats
from wearline.core.curve import ReliabilityCurve
from wearline.core.errors import InputError
from wearline.degradation.censored import SectionDistribution
from wearline.degradation.mean_variance_model import MeanVarianceModel
from wearline.degradation.section_fit import Degrading, bootstrap
from wearline.health.lives import Lives
from wearline.life.nonparametric import KaplanMeier, kaplan_meier
from wearline.rul.age import AgeModel, fit_age
from wearline.rul.distribution import LEVELS, Distributions
from wearline.rul.members import IndexPath
from wearline.rul.model import FleetModel
from wearline.rul.path_model.population import Population
from wearline.rul.signals import Signals

_DRAWS = 1000
_RESAMPLES = 200  # fewer, as each is a fit
_DUTIES = 16  # quantiles that stand for the training units' mix of duty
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

    The default is the path model's, or that of age alone if that is left out or has no weight.
    """
    oldest = float(lives.ages.max())
    curves = {}
    by_spread = None
    left_out: dict[str, str] = {name: why for name, why in dropped.items() if name in ("path", "index")}
    if paths := model.experts.paths:
        curves["path"] = path_curve(paths.population, duty, oldest, seed)
    if isinstance(by_index := model.members.get("index"), IndexPath):
        curves["index"] = path_curve(by_index.crossings(), duty, oldest, seed)
    try:
        _require_threshold(index)
        fit = bootstrap(index, _RESAMPLES, seed)
        by_spread = fit.model
        curves["mean_variance"] = fit.curve(np.r_[0, _GRID] * oldest)
    except InputError as error:
        left_out["mean_variance"] = error.cause
    observed = observed_survival(lives)
    for name in [name for name, curve in curves.items() if gap(curve, observed) > MOST_GAP]:
        left_out[name] = "it leaves the Kaplan–Meier band of the observed failures"
        del curves[name]
    by_spread = by_spread if "mean_variance" in curves else None
    if "path" in curves and "path" in model.ensemble.active:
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
    random = np.random.default_rng(seed)
    count = len(lives.ages)
    grid = np.r_[0, _GRID] * lives.ages.max()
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
    means = population.means[:, 0]
    spreads = np.sqrt(population.covariances[:, 0, 0])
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


def by_mean_variance(model: MeanVarianceModel, ages: Floats) -> Floats:
    """Quantiles from P(RUL > h) = R(age + h)/R(age). What outlives four times the data is put there."""
    longest = model.times[-1]
    grid = np.r_[0, np.geomspace(0.005 * longest, 4 * longest, 400)]
    hazard = -np.log(np.clip(1 - model.failure(grid), 1e-300, 1)) + 1e-9 * grid / longest
    wanted = np.interp(ages, grid, hazard)[:, None] - np.log1p(-LEVELS)
    return np.maximum(np.interp(wanted, hazard, grid) - ages[:, None], 0)


def degrading(
    index: Signals, lives: Lives, weights: Floats, threshold: float, family: SectionDistribution
) -> Degrading:
    """The training units' health index, as the mean/variance model takes it."""
    used = index.count > 0
    failed_at = np.where(lives.failed, lives.ages, np.nan)
    readings = np.nonzero(used)[0], index.time[used], index.values[used, 0]
    return Degrading(*readings, threshold, False, family, failed_at, lives.entries, weights)


def unit_curve(quantiles: Floats, by_age: AgeModel, seed: int) -> ReliabilityCurve:
    """One unit's forecast as a curve, whose point estimate is its `p_fail`.

    The forecasts were calibrated on n failed units, so the draws move and stretch its normal scores as
    much as a mean and a spread from n values are uncertain.
    """
    life = by_age.typical_life
    times = np.unique(np.r_[0, np.geomspace(1e-5, 100, 400) * life, quantiles[quantiles > 0]])
    failure = Distributions(np.broadcast_to(quantiles, (len(times), len(quantiles)))).failure(times)
    random = np.random.default_rng(seed)
    failures = max(by_age.failures, 3)
    spread = np.sqrt(random.chisquare(failures - 1, (_DRAWS, 1)) / (failures - 1))
    scores = ndtri(failure) * spread + random.normal(0, failures**-0.5, (_DRAWS, 1))
    return ReliabilityCurve.from_failure(times, failure, ndtr(scores), max(quantiles[-1], life))
