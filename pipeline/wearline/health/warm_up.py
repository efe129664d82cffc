"""Find a start-up transient that a fleet's units share."""

from itertools import pairwise

import numpy as np

from wearline.core.arrays import Flags, Floats
from wearline.health.histories import Histories


def find_warm_up(histories: Histories, normal: Floats) -> float:
    """The last early age at which some sensor's fleet median is far off its later trend; else −1."""
    share = histories.time / histories.typical_life

    def known(column: Floats, rows: Flags) -> Floats:
        return column[rows & np.isfinite(column)]

    early = share <= 0.15
    share = share[early]
    ages = histories.time[early]
    last = -1.0
    edges = np.r_[-1, np.geomspace(0.0005, 0.05, 16)]
    for column in normal[early].T:
        near, far = (known(column, (share > low) & (share <= low + 0.05)) for low in (0.05, 0.1))
        if min(len(near), len(far)) < 10:
            continue
        level = np.median(near)
        drift = np.median(far) - np.median(near)
        allowed = 3 * np.ptp(np.quantile(near, [0.16, 0.84])) / 2 + 4 * abs(drift)
        for low, high in pairwise(edges):
            rows = (share > low) & (share <= high)
            values = known(column, rows)
            if len(values) >= 3 and abs(np.median(values) - level) > allowed > 0:
                last = max(last, float(ages[rows].max()))
    return last
