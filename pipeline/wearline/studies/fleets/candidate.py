"""Hold a model of all the data against the model in use, on the same later outcomes."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from wearline.core.arrays import Floats
from wearline.core.calendar import MOMENT
from wearline.core.errors import InputError
from wearline.core.notices import listed
from wearline.health.histories import Histories, concatenate
from wearline.partitions.store import partitions, select
from wearline.results.common import Bounded
from wearline.rul.distribution import Distributions
from wearline.rul.ensemble.scoring import CensoredLogScore
from wearline.rul.model import FleetModel
from wearline.rul.outcomes import coverage
from wearline.rul.validation import resampled_means
from wearline.studies.fleets.data import TrainingInputs
from wearline.studies.fleets.training import sample_of, train_on

_LEAST_FAILURES = 5  # with fewer, resampling the units says too little about the noise


@dataclass(frozen=True)
class Standing:
    score: float  # the censored log score, for each failure
    coverage: float
    width: float


@dataclass(frozen=True)
class Comparison:
    forecasts: int
    failures: int
    units: list[str]
    in_use: Standing
    candidate: Standing
    unit_gains: list[float]  # their mean is the gain
    gain: Bounded

    @property
    def verdict(self) -> str:
        if self.failures < _LEAST_FAILURES:
            return f"The gain is not clear: about {_LEAST_FAILURES} failures are needed to tell."
        if self.gain["lower"] > 0:
            return "The gain is clear: retrain."
        if self.gain["upper"] < 0:
            return "The candidate is worse: keep the model in use, and look at the later data."
        return "The gain is not clear: it is within the noise, so the model in use may stay."


def compare_with_candidate(
    in_use: FleetModel, since: float, inputs: TrainingInputs, folder: Path
) -> Comparison | None:
    """At the candidate's held-out landmarks after the day `since`. None if no unit has failed since."""
    sample = sample_of(inputs, folder, None)
    histories = sample.histories
    assert histories.dates is not None
    if not np.any(histories.failed & (histories.pace.last_read > since + MOMENT)):
        return None
    model, record, _ = train_on(inputs, sample, None)
    marks = record.held_out.landmarks
    rows = histories.starts[marks.unit] + _counts_by(histories, marks.unit, marks.age) - 1
    later = histories.dates[rows] >= since
    marks = marks.take(later)
    if not marks.failed.any():
        return None
    whole = _as_the_model_reads(in_use, histories.units, inputs, folder)
    place = np.array([whole.units.index(unit) for unit in histories.units])[marks.unit]
    forecasts = (
        in_use.predict(whole.starts_of(place, _counts_by(whole, place, marks.age))).remaining,
        Distributions(record.held_out.at_landmarks["combined"][later]),
    )
    scale = model.preprocessor.age.scale
    score = CensoredLogScore.of(marks, scale, histories)
    units = np.unique(marks.unit)
    per_failure = len(units) / (marks.weight @ marks.failed)
    losses = [
        score.by_unit(scale.to_working(each.quantiles), np.ones(1))[0, units] * per_failure
        for each in forecasts
    ]

    def standing(forecast: Distributions, loss: Floats) -> Standing:
        width = np.average(forecast.quantile(0.95) - forecast.quantile(0.05), weights=marks.weight)
        return Standing(
            float(loss.mean()), coverage(forecast, marks, inputs.seed)["coverage_90"], float(width)
        )

    gains = losses[0] - losses[1]
    lower, upper = resampled_means(gains[:, None], units, np.ones(len(units)), inputs.seed)[:, 0]
    return Comparison(
        len(marks),
        len(np.unique(marks.unit[marks.failed])),
        [histories.units[unit] for unit in units],
        standing(forecasts[0], losses[0]),
        standing(forecasts[1], losses[1]),
        gains.tolist(),
        {"value": float(gains.mean()), "lower": lower, "upper": upper},
    )


def _counts_by(histories: Histories, units: np.ndarray, ages: Floats) -> np.ndarray:
    """How many rows each of these units has by its age."""
    own = np.split(histories.time, histories.starts[1:])
    return np.array([np.searchsorted(own[unit], age, "right") for unit, age in zip(units, ages, strict=True)])


def _as_the_model_reads(
    model: FleetModel, units: list[str], inputs: TrainingInputs, folder: Path
) -> Histories:
    """All rows of these units, with the model's own columns."""
    catalogue = inputs.catalogue
    present = catalogue.setting_names + catalogue.sensor_names
    if lacking := [name for name in model.setting_names + model.sensor_names if name not in present]:
        raise InputError(
            f"the model in use needs {listed(lacking)}, which the study no longer has",
            "Run `dvc repro` first",
        )
    files = partitions(folder, catalogue.part.max() + 1, model.setting_names, model.sensor_names)
    chosen = np.flatnonzero(np.isin(catalogue.units, units))
    return concatenate(
        [partition.load().take(own) for partition, own in select(files, catalogue.part, chosen)]
    )
