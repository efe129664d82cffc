"""The public fleets, and ways to spoil them as real data are spoilt."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from wearline.health import Histories
from wearline.records.layout import NASA_COLUMNS


def nasa_frame(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, sep=r"\s+", header=None, names=NASA_COLUMNS)


def nasa_histories(path: Path) -> Histories:
    frame = nasa_frame(path)
    frame["unit"] = frame["unit"].map("{:04}".format)  # so that text order is number order
    return Histories.from_frame(frame, time="cycle", settings=NASA_COLUMNS[2:5], sensors=NASA_COLUMNS[5:])


def cmapss(reference: Path, name: str) -> tuple[Histories, Histories, np.ndarray]:
    """The training units, the test units and their truth."""
    train, test, truth = (reference / "cmapss" / f"{part}_{name}.txt.gz" for part in ("train", "test", "RUL"))
    return nasa_histories(train), nasa_histories(test), np.loadtxt(truth)


def filters(reference: Path) -> Histories:
    frame = pd.read_csv(reference / "run_to_failure" / "filter_clogging.csv.gz")
    return Histories.from_frame(frame, settings=["dust_feed"], sensors=["pressure_drop", "flow"])


def cut(histories: Histories, fractions: np.ndarray | float) -> Histories:
    """Each unit up to a fraction of its last age."""
    return histories.where(histories.time <= (histories.ages * fractions)[histories.owner])


def censor(histories: Histories, share: float, seed: int) -> Histories:
    """Cut a share of the units short, each at an age drawn evenly from 10 to 99 % of its life."""
    random = np.random.default_rng(seed)
    chosen = random.permutation(len(histories)) < share * len(histories)
    return cut(histories, np.where(chosen, random.uniform(0.1, 0.99, len(histories)), 1))


def spoil(histories: Histories, seed: int) -> Histories:
    """Spikes of 3 to 20 standard deviations in 0.5 % of the readings; 10 % of readings and settings blank."""
    random, sensors, settings = (
        np.random.default_rng(seed),
        histories.sensors.copy(),
        histories.settings.copy(),
    )
    spikes = (
        random.choice([-1, 1], sensors.shape) * random.uniform(3, 20, sensors.shape) * sensors.std(axis=0)
    )
    sensors += spikes * (random.random(sensors.shape) < 0.005)
    for cells in (sensors, settings):
        cells[random.random(cells.shape) < 0.1] = np.nan
    return replace(histories, sensors=sensors, settings=settings)


def with_column(histories: Histories, name: str, values: np.ndarray) -> Histories:
    sensors = np.column_stack([histories.sensors, values])
    return replace(histories, sensors=sensors, sensor_names=[*histories.sensor_names, name])


def nonlinear_fleet(units: int, life: float, seed: int = 0) -> pd.DataFrame:
    """Simulated: no sensor moves one way with `wear`, which is itself read with noise."""
    random = np.random.default_rng(seed)
    lives = np.ceil(random.lognormal(np.log(life), 0.3, units))
    unit = np.repeat(np.arange(units), lives.astype(int))
    time = np.concatenate([np.arange(1, each + 1) for each in lives])
    wear = (time / lives[unit]) ** random.uniform(1.2, 2, units)[unit]
    load = random.normal(size=len(time))
    sensors = {"load": load, "strain": wear * load, "ripple": np.cos(4 * np.pi * wear), "wear": wear}
    noisy = {name: values + random.normal(0, 0.1, len(time)) for name, values in sensors.items()}
    return pd.DataFrame({"unit": unit, "time": time, **noisy})
