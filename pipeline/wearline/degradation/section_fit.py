"""Fit μ(t) and σ²(t) to cross-sections of many units' histories, by least squares."""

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


def bootstrap(data: Degrading, draws: int = 200, seed: int = 0) -> Bootstrap:
    """The model, and its refits under random weights on whole units."""
    sections, blank, weights = _prepare(data)
    count, random = len(weights), np.random.default_rng(seed)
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
    known, threshold = np.isfinite(data.values) & np.isfinite(data.times), data.threshold
    if not known.any():
        raise InputError("there are no readings", "Give at least two units, each read at two times")
    units = np.asarray(data.units)[known]
    times, values = (np.asarray(column, float)[known] for column in (data.times, data.values))
    lowest, highest = min(values.min(), threshold), max(values.max(), threshold)
    normal = data.family == "normal"
    origin = 0.0 if normal else min(0.0, float(lowest - (highest - lowest) / 10))
    excess = values - threshold if normal else np.log((values - origin) / (threshold - origin))
    sections, read = (
        cut_sections(units, times, excess if data.rising else -excess, data.failed_at),
        np.unique(units),
    )
    if data.entered_at is not None:
        sections = replace(sections, entered=data.entered_at[read])
    empty = np.empty(0)
    blank = MeanVarianceModel(data.family, data.rising, float(threshold), origin, empty, empty, empty, 0.0)
    return sections, blank, np.ones(len(read)) if data.weights is None else data.weights[read]


def _fit(sections: Sections, blank: MeanVarianceModel, weights: Floats) -> list[MeanVarianceModel]:
    """One model for each row of unit weights."""
    failed = sections.failed_share(weights)
    running = sections.running.sum(axis=0)
    usable = (running >= min(3, max(running.max(), 2))) | ((running >= 1) & (failed[0] > 0))
    if usable.sum() < 2:
        raise InputError(
            "the mean/variance model needs at least two times at which two or more units were watched",
            "Add units whose histories overlap in age",
        )
    present, times, failed = sections.running[:, usable], sections.times[usable], failed[:, usable]
    levels, total = np.where(present, sections.levels[:, usable], 0.0), weights @ present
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
    end, powers = times[-1], range(min(_DEGREE + 1, len(times)))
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
