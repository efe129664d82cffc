"""Simulated fleets as tables."""

import numpy as np
import pandas as pd

from wearline.health import Histories
from wearline.records.layout import NASA_COLUMNS


def frame_of(histories):
    """The simulator's units as one table, with the digits that a logger would keep."""
    rows = np.concatenate(
        [np.column_stack([np.full(len(rows), unit), rows]) for unit, rows in enumerate(histories, 1)]
    )
    return pd.DataFrame(rows.round(4), columns=NASA_COLUMNS).astype({"unit": int, "cycle": int})


def histories_of(frame):
    named = frame.assign(unit=frame["unit"].map("{:04}".format))
    return Histories.from_frame(named, time="cycle", settings=NASA_COLUMNS[2:5], sensors=NASA_COLUMNS[5:])


def small_fleet(units=8, readings=40, seed=0):
    """Two sensors that rise with the square of the life used, at irregular times."""
    random, frames = np.random.default_rng(seed), []
    for unit in range(1, units + 1):
        used = np.sort(np.r_[random.uniform(0, 1, readings - 1), 1])
        sensors = {
            name: (gain * used**2 + random.normal(0, 0.3, readings)).round(4)
            for name, gain in (("heat", 5), ("noise", -3))
        }
        frames.append(
            pd.DataFrame({"unit": unit, "time": (used * random.uniform(80, 120)).round(5), **sensors})
        )
    return pd.concat(frames, ignore_index=True)
