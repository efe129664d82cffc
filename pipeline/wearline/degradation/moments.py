"""The mean/variance model of fleets and wear studies alike: μ(t) = Σ aₖ·gₖ(t) and σ²(t) = Σ vₖ·gₖ(t)².

A fleet's terms gₖ are the powers of age up to the third. A wear study's are 1 and a shape that extrapolates.
Readings lie along the last axis; any axes before it hold separate fits, such as draws.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wearline.core.arrays import Floats

Terms = Sequence[Floats | float]
_REWEIGHTINGS = 6  # of the variance, by which time its weights have settled


@dataclass(frozen=True)
class MeanAndVariance:
    means: Terms  # aₖ
    variances: Terms  # vₖ

    def mean(self, terms: Terms) -> Floats:
        return np.asarray(sum(size * term for size, term in zip(self.means, terms, strict=True)))

    def variance(self, terms: Terms) -> Floats:
        return np.asarray(sum(size * term**2 for size, term in zip(self.variances, terms, strict=True)))


def fit_variances(terms: Terms, variances: Floats, weights: Floats) -> Floats:
    """The vₖ ≥ 0 that fit one row of sample variances, whose errors are in proportion to their size."""
    from scipy.optimize import nnls  # slow to import, and only fitting needs it

    squares = np.column_stack(np.broadcast_arrays(*terms)) ** 2
    fitted = variances.mean()
    for _ in range(_REWEIGHTINGS):
        root = np.sqrt(weights) / fitted
        sizes = nnls(squares * root[:, None], variances * root)[0]
        fitted = np.maximum(squares @ sizes, 1e-12 * variances.max())
    return sizes


def fit_moments(
    terms: Terms, variances: Terms, values: Floats, weights: Floats, shifts: Terms | None = None
) -> tuple[MeanAndVariance, Floats]:
    """The aₖ by least squares, each value weighted by 1/σ² too; and ln of the volume of their errors.

    The terms are made orthogonal in turn. `shifts` moves the fit along each by so many standard errors.
    """
    weights = weights / MeanAndVariance([], variances).variance(terms).clip(np.finfo(float).tiny ** 0.5)

    def product(first: Floats | float, second: Floats | float) -> Floats:
        return np.sum(weights * first * second, axis=-1, keepdims=True)

    rest = list(terms)
    means = []
    overlaps = []
    log_volume = np.zeros(1)
    for shift in shifts or [0.0] * len(terms):
        term, *rest = rest
        precision = product(term, term)
        size = product(term, values) / precision
        overlaps.append([product(term, later) / precision for later in rest])
        rest = [later - overlap * term for later, overlap in zip(rest, overlaps[-1], strict=True)]
        values = values - size * term
        log_volume = log_volume - np.log(precision) / 2
        means.append(size + shift / np.sqrt(precision))
    for at in reversed(range(len(means))):
        means[at] = means[at] - MeanAndVariance(means[at + 1 :], []).mean(overlaps[at])
    return MeanAndVariance(means, variances), log_volume
