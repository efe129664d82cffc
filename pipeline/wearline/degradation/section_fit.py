"""Fit the mean/variance model of Zhao et al. to cross-sections of many units' histories."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from wearline.core.arrays import Floats, Ints
from wearline.core.curve import ReliabilityCurve
from wearline.core.errors import InputError
from wearline.degradation.censored import WIDEST_MARGIN, SectionDistribution, censored_moments
from wearline.degradation.mean_variance_model import Coefficient, MeanVarianceModel
from wearline.degradation.moments import MeanAndVariance, fit_moments, fit_variances
from wearline.degradation.sections import Sections, cut_sections

_DEGREE = 3  # of μ(t), as in the paper
_LEAST_RUNNING = 3  # units that a section needs to show a spread, if the fleet has so many
_STEPS = 200  # of the table in which a model is kept


@dataclass(frozen=True)
class Degrading:
    """The arguments of `fit_mean_variance`, and two more of each unit."""

    units: Ints
    times: Floats
    values: Floats
    threshold: float
    rising: bool
    family: SectionDistribution
    failed_at: Floats | None
    entered_at: Floats | None = None  # from when it was watched; by default from its first reading
    weights: Floats | None = None  # how many units it stands for


@dataclass(frozen=True)
class Bootstrap:
    model: MeanVarianceModel
    draws: list[MeanVarianceModel]
    observed_until: float

    def curve(self, grid: Floats) -> ReliabilityCurve:
        drawn = [draw.failure(grid) for draw in self.draws]
        return ReliabilityCurve.from_failure(grid, self.model.failure(grid), drawn, self.observed_until)


def fit_mean_variance(
    units: Ints,
    times: Floats,
    values: Floats,
    threshold: float,
    *,
    rising: bool,
    family: SectionDistribution = "normal",
    failed_at: Floats | None = None,
) -> MeanVarianceModel:
    """Fit the family to cross-sections of the units, and polynomials to those by least squares.

    The Kaplan–Meier share of failed units counts as beyond the threshold in each later section, so survivors
    do not flatter the curve. The Weibull family needs positive values: its origin is 0, or a tenth of the
    values' range below the lowest if that is less.

    Parameters
    ----------
    units : ndarray of int, shape (readings,)
        Each reading's unit, numbered from 0.
    times : ndarray of shape (readings,)
        Ages, in any one time unit.
    values : ndarray of shape (readings,)
        The degrading quantity. Readings that are not finite are left out.
    threshold : float
        The value at which a unit fails.
    rising : bool
        Whether the quantity rises toward the threshold.
    family : {"normal", "weibull"}, default "normal"
        The distribution over units at one time.
    failed_at : ndarray of shape (units,), optional
        Each unit's failure time, or NaN.

    Returns
    -------
    MeanVarianceModel
        The point estimate, with standard errors from a Bayesian bootstrap of whole units.

    Raises
    ------
    InputError
        Unless there are two times at which two or more units were watched.

    References
    ----------
    Zhao, Zong, Wang, Wang and Jiao, "Reliability evaluation of aerospace engines based on performance
    degradation distribution".

    docs/fleet-method.md, "3. The mean/variance model".

    Examples
    --------
    >>> import numpy as np
    >>> from wearline.degradation import fit_mean_variance
    >>> units, times = np.repeat(np.arange(21), 11), np.tile(np.arange(11.0), 21)
    >>> values = times * np.linspace(0.5, 1.5, 21)[units]  # simulated
    >>> model = fit_mean_variance(units, times, values, threshold=8.0, rising=True)
    >>> model.failure([2.0, 8.0]).round(1).tolist()
    [0.0, 0.5]
    >>> round(float(model.location(4.0)), 1), round(float(model.spread(4.0)), 1)
    (4.0, 1.2)
    """
    return bootstrap(Degrading(units, times, values, threshold, rising, family, failed_at)).model


def mean_variance_curve(
    units: Ints,
    times: Floats,
    values: Floats,
    threshold: float,
    *,
    rising: bool,
    family: SectionDistribution = "normal",
    failed_at: Floats | None = None,
    grid: Floats,
    draws: int = 200,
    seed: int = 0,
) -> ReliabilityCurve:
    """Give the curve of `fit_mean_variance` on the increasing ages `grid`.

    Its `draws` are from a Bayesian bootstrap of whole units. For n units each draw's departure is stretched
    by √((n + 1)/χ²ₙ₋₁), which gives a mean Student's limits.
    """
    data = Degrading(units, times, values, threshold, rising, family, failed_at)
    return bootstrap(data, draws, seed).curve(grid)


def bootstrap(data: Degrading, draws: int = 200, seed: int = 0) -> Bootstrap:
    """The model, and its refits under random weights on whole units."""
    sections, blank, weights = _prepare(data)
    count = len(weights)
    random = np.random.default_rng(seed)
    best, *others = _fit(
        sections, blank, weights * np.vstack([np.ones(count), random.exponential(size=(draws, count))])
    )

    def with_errors(name: str) -> list[Coefficient]:
        terms = zip(getattr(best, name), *(getattr(other, name) for other in others), strict=True)
        widen = np.sqrt((count + 1) / (count - 1))  # a Bayesian bootstrap's variance is short by that much
        return [
            replace(own, standard_error=float(widen * np.std([each.value for each in drawn])))
            for own, *drawn in terms
        ]

    stretches = np.sqrt((count + 1) / random.chisquare(count - 1, draws))
    margins = (
        best.margin + by * (other.margin - best.margin) for other, by in zip(others, stretches, strict=True)
    )
    drawn = [
        replace(other, margin=margin.clip(-WIDEST_MARGIN, WIDEST_MARGIN))
        for other, margin in zip(others, margins, strict=True)
    ]
    model = replace(best, mean=with_errors("mean"), variance=with_errors("variance")) if draws else best
    return Bootstrap(model, drawn, float(sections.left.max()))


def _prepare(data: Degrading) -> tuple[Sections, MeanVarianceModel, Floats]:
    """Sections of levels from the threshold toward failure, an empty model, and the units' weights."""
    known = np.isfinite(data.values) & np.isfinite(data.times)
    threshold = data.threshold
    if not known.any():
        raise InputError("there are no readings", "Give at least two units, each read at two times")
    units = np.asarray(data.units)[known]
    times, values = (np.asarray(column, float)[known] for column in (data.times, data.values))
    lowest, highest = min(values.min(), threshold), max(values.max(), threshold)
    normal = data.family == "normal"
    origin = 0.0 if normal else min(0.0, float(lowest - (highest - lowest) / 10))
    excess = values - threshold if normal else np.log((values - origin) / (threshold - origin))
    sections = cut_sections(units, times, excess if data.rising else -excess, data.failed_at)
    read = np.unique(units)
    if data.entered_at is not None:
        sections = replace(sections, entered=data.entered_at[read])
    empty = np.empty(0)
    blank = MeanVarianceModel(data.family, data.rising, float(threshold), origin, empty, empty, empty, 0.0)
    return sections, blank, np.ones(len(read)) if data.weights is None else data.weights[read]


def _fit(sections: Sections, blank: MeanVarianceModel, weights: Floats) -> list[MeanVarianceModel]:
    """One model for each row of unit weights."""
    failed = sections.failed_share(weights)
    running = sections.running.sum(axis=0)
    usable = (running >= min(_LEAST_RUNNING, max(running.max(), 2))) | ((running >= 1) & (failed[0] > 0))
    if usable.sum() < 2:
        raise InputError(
            "the mean/variance model needs at least two times at which two or more units were watched",
            "Add units whose histories overlap in age",
        )
    present = sections.running[:, usable]
    times = sections.times[usable]
    failed = failed[:, usable]
    levels = np.where(present, sections.levels[:, usable], 0.0)
    total = weights @ present
    first, second = weights @ levels / total, weights @ levels**2 / total
    margins, scales = censored_moments(first, second, failed, blank.family, blank.rising)
    # The last survivors may all read past the threshold, but n units cannot show less than half of one left.
    margins = np.where(failed > 0, np.maximum(margins, ndtri(0.5 / len(sections.left))), margins)
    counts = running[usable]
    return [_smooth(blank, times, counts, *row) for row in zip(margins, scales, failed, strict=True)]


def _smooth(
    blank: MeanVarianceModel, times: Floats, running: Ints, margin: Floats, scale: Floats, failed: Floats
) -> MeanVarianceModel:
    """σ²(t) and then μ(t) by least squares, from each section's margin and scale."""
    end = times[-1]
    powers = range(min(_DEGREE + 1, len(times)))
    terms = [(times / end) ** power for power in powers]
    variances = list(fit_variances(terms, scale**2, running.astype(float)))
    # Once units have failed, a section shows its margin far better than its scale, so the margin is kept.
    distance = margin * np.where(failed > 0, np.sqrt(MeanAndVariance([], variances).variance(terms)), scale)
    # A section counts by its units, failed ones too, and the less the further it lies from the threshold.
    moments = fit_moments(terms, variances, distance, running / (1 - failed).clip(1e-3) / (1 + margin**2))[0]

    ages = np.linspace(times[0], end, _STEPS + 1)
    terms = [(ages / end) ** power for power in powers]
    scale = np.sqrt(moments.variance(terms)).clip(np.finfo(float).tiny ** 0.5)
    margin = (moments.mean(terms) / scale).clip(-WIDEST_MARGIN, WIDEST_MARGIN)
    # The margin may not grow. Halfway between the two envelopes, one dip does not set all later ages.
    margin = (np.minimum.accumulate(margin) + np.maximum.accumulate(margin[::-1])[::-1]) / 2
    half = min(int(np.searchsorted(ages, end / 2)), _STEPS - 1)
    decline = float((margin[half] - margin[-1]) * end / (end - ages[half]))

    means = np.concatenate(moments.means) * (-1 if blank.rising else 1)
    means[0] += blank.threshold if blank.family == "normal" else np.log(blank.threshold - blank.origin)
    return replace(
        blank,
        times=ages,
        margin=margin,
        scale=scale,
        decline=decline,
        mean=[Coefficient(k, float(means[k] / end**k), np.nan) for k in powers],
        variance=[Coefficient(2 * k, float(variances[k] / end ** (2 * k)), np.nan) for k in powers],
    )
