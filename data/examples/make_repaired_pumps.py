"""Simulate repaired pumps: a file of readings each, an event log and attributes. Nothing was measured.

    python data/examples/make_repaired_pumps.py FOLDER [PUMPS] [SEED]

Wear grows in random daily jumps, faster under a higher head and in model B, and a pump fails at a wear of 1.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

START, DAYS, EVERY = pd.Timestamp("2022-01-03"), 900, 5


def date(day):
    return START + pd.to_timedelta(day, unit="D").round("min")


def pump(random, installed, rate, level):
    """Its readings and events, and the day on which its present life will end."""
    days, wear, events, born = np.arange(installed + 1, DAYS, EVERY), [], [], installed
    while True:
        path = np.cumsum(random.gamma(2, 0.5, 3000)) * rate * random.lognormal(0, 0.2)
        life = np.interp(1, path, np.arange(1, 3001))
        planned = random.random() < 0.15 and born + life < DAYS
        end = born + life * (random.uniform(0.5, 0.9) if planned else 1)
        wear += list(np.interp(days[(days > born) & (days <= end)] - born, np.arange(1, 3001), path))
        if end > days[-1]:
            break
        events.append((end, "overhaul" if planned else "failure"))
        born = end
    wear, noise = np.array(wear), random.standard_normal((3, len(days)))
    readings = {
        "date": date(days),
        "vibration (mm/s)": level + 4 * wear**3 + 0.15 * noise[0],
        "bearing (°C)": 58 + 14 * wear**2 + 0.9 * noise[1],
        "flow (m3/h)": 120 - 9 * wear + 1.2 * noise[2],
    }
    events += [(day, "inspection") for day in random.uniform(installed, DAYS, 1)]
    return pd.DataFrame(readings), sorted(events), end - days[-1]


def write(folder, pumps=12, seed=0):
    random, log, machines, truth = np.random.default_rng(seed), [], [], []
    (folder / "readings").mkdir(parents=True, exist_ok=True)
    for number in range(pumps):
        name, model = f"P-{101 + number}", "AB"[number % 2]
        head, installed = int(random.integers(30, 60)), int(random.integers(0, 120))
        rate = head / 45 / {"A": 260, "B": 190}[model]
        readings, events, left = pump(random, installed, rate, {"A": 1.8, "B": 2.6}[model])
        readings.to_csv(folder / "readings" / f"{name}.csv", index=False, float_format="%.2f")
        log += [(name, date(day), event) for day, event in events]
        machines.append((name, model, head, date(installed)))
        truth.append((name, round(left, 1)))
    for name, rows, columns in (
        ("events", log, ["unit", "time", "event"]),
        ("machines", machines, ["unit", "model", "head (m)", "installed"]),
        ("truth", truth, ["unit", "rul (days)"]),
    ):
        pd.DataFrame(rows, columns=columns).to_csv(folder / f"{name}.csv", index=False)


if __name__ == "__main__":
    write(Path(sys.argv[1]), *map(int, sys.argv[2:]))
