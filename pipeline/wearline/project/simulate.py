"""A simulated turbofan fleet in the PHM08 layout. Nothing in it was measured.

Its wear law is not the one that Wearline fits: a crack grows by Paris' law, da/dN = C·load·a^1.15, in
random gamma jumps and faster in the harder regimes, until it reaches a critical size.
"""

import gzip
import io
from pathlib import Path

import numpy as np

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.project.new_files import adding

# Altitude (1000 ft), Mach number and throttle (%)
_REGIMES = np.array(
    [[0, 0, 100], [10, 0.25, 100], [20, 0.7, 100], [25, 0.62, 60], [35, 0.84, 100], [42, 0.84, 100]]
)
_LOAD = np.array([1.25, 1.1, 1.0, 0.7, 0.95, 1.0])
_SENSORS = 21
_DEAD = [0, 4, 5, 9, 15, 17, 18]
_LONGEST = 1000
_MOST_UNITS = 100_000


def simulate(units: int, seed: int) -> list[Floats]:
    """Each unit's rows, from new to failure: cycle, 3 settings and 21 sensors."""
    engine = np.random.default_rng(2008)  # the engine type is the same whatever the seed
    levels = engine.uniform(20, 2000, _SENSORS) * engine.uniform(0.7, 1.0, (len(_REGIMES), _SENSORS))
    noise = 0.002 * levels.mean(axis=0)
    noise[_DEAD] = 0
    signatures = engine.choice([-1, 1], _SENSORS) * engine.uniform(2, 7, (2, _SENSORS))
    signatures[1] *= engine.choice([-1, 1], _SENSORS, p=[0.4, 0.6])  # the second fault mode
    random = np.random.default_rng(seed)
    histories = []
    for _ in range(units):
        regime = random.integers(len(_REGIMES), size=_LONGEST)
        growth = 0.026 * random.lognormal(0, 0.14) * _LOAD[regime] * random.gamma(2, 0.5, _LONGEST)
        # Paris' law integrates to a straight fall of a^−0.15, which is 1 at the critical size.
        state = (0.02 * random.lognormal(0, 0.3)) ** -0.15 - 0.15 * np.cumsum(growth)
        life = int(np.argmax(state <= 1)) + 1
        crack = state[:life] ** (-1 / 0.15)
        regime = regime[:life]
        signature = signatures[int(random.random() < 0.4)] * random.normal(1, 0.08, _SENSORS)
        scatter = random.normal(0, 0.3, _SENSORS) + random.standard_normal((life, _SENSORS))
        sensors = levels[regime] + noise * (crack[:, None] * signature + scatter)
        settings = _REGIMES[regime] + random.uniform(0, [0.008, 0.002, 0], (life, 3))
        histories.append(np.column_stack([np.arange(1, life + 1), settings, sensors]))
    return histories


def write_fleet(directory: Path, units: int, in_service: int, seed: int) -> str:
    """Write the training units, the units in service and their truth. Returns what to tell the user."""
    if not (3 <= units <= _MOST_UNITS and 1 <= in_service <= _MOST_UNITS and seed >= 0):
        remedy = f"Ask for 3 to {_MOST_UNITS:,} units, 1 to {_MOST_UNITS:,} in service, and a seed from 0"
        raise InputError("such a fleet cannot be simulated", remedy)
    histories = simulate(units + in_service, seed)
    shares = np.random.default_rng([seed, 1]).uniform(0.2, 0.99, in_service)
    cuts = [int(share * len(rows)) for share, rows in zip(shares, histories[units:], strict=True)]
    pairs = list(zip(histories[units:], cuts, strict=True))
    files = {
        "train_simulated.txt.gz": _packed(histories[:units]),
        "current_simulated.txt.gz": _packed([rows[:cut] for rows, cut in pairs]),
        "truth_simulated.txt": "".join(f"{len(rows) - cut}\n" for rows, cut in pairs).encode(),
    }
    with adding(directory, files, "Choose another folder"):
        return (
            f"Wrote a simulated fleet to {directory}. Add it to params.yaml:\n\n"
            f"fleets:\n  simulated:\n    data: {directory.as_posix()}\n    origin: simulated\n    "
            "time_unit: cycles"
        )


def _packed(histories: list[Floats]) -> bytes:
    text = io.BytesIO()
    for unit, rows in enumerate(histories, 1):
        np.savetxt(text, rows, fmt=f"{unit} %d %.4f %.4f %.1f" + " %.5g" * _SENSORS)
    return gzip.compress(text.getvalue(), compresslevel=6, mtime=0)
