"""Generalised least squares for the mean of the units' own lines, for many covariances Γ at once.

With M a unit's Z'Z, its own line b has the precision (M + |M|·adj Γ)/v, where v = |I + ΓM|. Both the
numerator and v are linear in a few terms of the unit, so all sums over units are two matrix products.
"""

from dataclasses import dataclass

import numpy as np

from wearline.core.arrays import Floats
from wearline.wear.families.paths import Lines


@dataclass(frozen=True)
class Solution:
    """Columns with a row for each Γ."""

    start: Floats
    rate: Floats
    information: tuple[Floats, Floats, Floats]  # the entries of X'V⁻¹X
    squares: Floats
    log_volume: Floats  # ln|V|
    design: tuple[Floats, Floats, Floats]  # the entries of the units' mean M


class UnitTerms:
    """Of one set of lines for all Γ, or of a set for each."""

    def __init__(self, own: Lines) -> None:
        count, middle, sxx, slope = own.count, own.middle, own.sxx, own.slope
        size = count * sxx  # |M|
        start = own.level - slope * middle  # the line at 0
        # Lines are taken about their mean, so that the sums of squares lose no digits.
        share = size / size.sum(axis=1, keepdims=True)
        self.start, self.rate = ((share * each).sum(axis=1, keepdims=True) for each in (start, slope))
        start, slope = start - self.start, slope - self.rate
        level = start + slope * middle
        terms = np.broadcast_arrays(
            *(1.0, count, count * middle, count * middle**2 + sxx, size),
            *(count * level, count * level * middle + sxx * slope, count * level**2 + sxx * slope**2),
            *(size * start, size * slope, size * start**2, size * start * slope, size * slope**2),
        )
        self.terms = np.stack(terms, axis=1)  # (sets, terms, units)
        self.scatter = own.scatter
        first, cross, second = self.terms[:, 1:4].mean(axis=2).T[..., None]
        self.design = first, cross, second

    def solve(self, l11: Floats, l21: Floats, l22: Floats) -> Solution:
        """For Γ = LL', with L = [[l11, 0], [l21, l22]]."""
        g11, g12, g22 = l11**2, l11 * l21, l21**2 + l22**2
        weights = np.concatenate([np.ones_like(g11), g11, 2 * g12, g22, g11 * l22**2], axis=1)
        volume = weights.reshape(len(self.terms), -1, 5) @ self.terms[:, :5]
        log_volume = np.log(volume).sum(axis=2).reshape(-1, 1)
        sums = self.terms[:, 1:] @ np.divide(1, volume, out=volume).transpose(0, 2, 1)
        m11, m12, m22, size, z1, z2, own, a, b, aa, ab, bb = sums.transpose(1, 0, 2).reshape(12, -1, 1)
        first, cross, second = m11 + g22 * size, m12 - g12 * size, m22 + g11 * size
        to_start, to_rate = z1 + g22 * a - g12 * b, z2 - g12 * a + g11 * b
        determinant = first * second - cross**2
        start = (second * to_start - cross * to_rate) / determinant
        rate = (first * to_rate - cross * to_start) / determinant
        between = own + g22 * aa - 2 * g12 * ab + g11 * bb - start * to_start - rate * to_rate
        squares = self.scatter + np.maximum(between, 0)
        return Solution(
            self.start + start, self.rate + rate, (first, cross, second), squares, log_volume, self.design
        )
