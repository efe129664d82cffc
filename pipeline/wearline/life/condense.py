"""Many ages as a few weighted ones that give the same sum of any smooth function.

The ages in each narrow bin become the two nodes of their Gauss quadrature, which keep the bin's first four
moments. So a large table is passed over once, and all later work is on about a thousand rows.
"""

import numpy as np

from wearline.core.arrays import Floats, Ints

MANY_ROWS = 1500  # fewer are cheap as they are
_BINS_PER_DEVIATION = 12  # a bin then spans about 0.1 in z, and sums are right to about 1e-8
_WIDEST_BIN = 0.05  # in ln age, for when a few scattered failures hide a steep life


def level_codes(stress: Floats) -> tuple[Ints, Floats]:
    """Number the distinct rows of `stress`, and list them."""
    codes = np.zeros(len(stress), np.int64)
    for column in stress.T:
        values, places = np.unique(column, return_inverse=True)
        codes = np.unique(codes * len(values) + places, return_inverse=True)[1]
    levels = np.empty((codes.max(initial=-1) + 1, stress.shape[1]))
    levels[codes] = stress
    return codes, levels


def bin_width(logs: Floats, stress: Floats) -> float:
    """A width in ln age that is small against the scatter of these failures at one stress."""
    if len(logs) < 2:
        return 0.0
    codes, _ = level_codes(stress)
    scatter = np.std(logs - (np.bincount(codes, logs) / np.bincount(codes))[codes])
    return min(float(scatter) / _BINS_PER_DEVIATION, _WIDEST_BIN)


def condense(logs: Floats, counts: Floats, stress: Floats, width: float) -> tuple[Floats, Floats, Floats]:
    """Rows of ln age, count and stress that stand for the given ones."""
    if len(logs) < MANY_ROWS or width == 0:
        return logs, counts, stress
    codes, levels = level_codes(stress)
    start = logs.min()
    places = (logs - start) / width
    per_level = int(places.max()) + 1
    if per_level * len(levels) > 10 * len(logs):
        return logs, counts, stress
    bins = places.astype(np.int64)
    places -= bins
    bins += codes * per_level
    total = np.bincount(bins, counts)
    filled = np.flatnonzero(total)
    if 2 * len(filled) > len(logs):
        return logs, counts, stress
    moments = []
    weighted = counts
    total = total[filled]
    for _ in range(3):
        weighted = weighted * places
        moments.append(np.bincount(bins, weighted)[filled] / total)
    mean, second, third = moments
    variance = np.maximum(second - mean**2, 1e-20)
    lean = np.where(variance > 1e-10, (third - 3 * mean * second + 2 * mean**3) / variance / 2, 0.0)
    half = np.sqrt(lean**2 + variance)
    middle = filled % per_level + mean + lean
    upper_share = (1 - lean / half) / 2
    return (
        start + width * np.r_[middle - half, middle + half],
        np.r_[total * (1 - upper_share), total * upper_share],
        levels[np.tile(filled // per_level, 2)],
    )
