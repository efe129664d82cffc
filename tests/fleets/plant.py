"""A simulated plant, whose units start on different dates and are read every other day."""

import numpy as np
import pandas as pd

START = pd.Timestamp("2022-01-01")
TRAINED = "2023-03-01"


def plant(seed=0, units=70, days=700, later_life=1.0, later_limit=1.0):
    """Units fail at a limit of wear. The last two keys change those that start after `TRAINED`."""
    random = np.random.default_rng(seed)
    frames = []
    for unit, start in enumerate(np.linspace(0, 680, units).round()):
        is_later = START + pd.Timedelta(days=start) > pd.Timestamp(TRAINED)
        life = 300 * random.weibull(5) * (later_life if is_later else 1)
        usage = random.uniform(1.5, 3)
        day = np.arange(2, 1000, 2)
        wear = (day * usage / life) ** 2
        rows = np.argmax(wear >= (later_limit if is_later else 1)) + 1
        frame = pd.DataFrame(
            {
                "unit": f"U{unit:02}",
                "date": START + pd.to_timedelta(start + day[:rows], "D"),
                "hours": (day[:rows] * usage).round(2),
                "failed": (np.arange(rows) == rows - 1).astype(int),
                "wear": (wear[:rows] + random.normal(0, 0.03, rows)).round(3),
                "heat": (40 + 5 * wear[:rows] + random.normal(0, 0.5, rows)).round(2),
            }
        )
        frames.append(frame)
    return until(pd.concat(frames, ignore_index=True), START + pd.Timedelta(days=days))


def until(rows, date):
    return rows[rows["date"] <= date]
