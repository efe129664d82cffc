"""Train and cross-validate a fleet's model, and draw its reliability curves."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from wearline.health.index import HealthIndex
from wearline.health.screening import leak_cautions
from wearline.params.fleets import TrainingKeys
from wearline.params.index import IndexSettings
from wearline.partitions.runner import connect, track
from wearline.rul.fleet_curve import degrading, fleet_curves
from wearline.rul.index.fit import FittedIndex
from wearline.rul.model import FleetModel
from wearline.rul.record import TrainingRecord, cautions
from wearline.rul.requirements import trainable
from wearline.rul.training import train_fleet
from wearline.studies.evidence import Evidence
from wearline.studies.fleets.data import TrainingInputs
from wearline.studies.fleets.sample import Sample, load_sample

_KEPT_UNITS = 50  # failed ones, whose sensors are kept for the report

Trained = tuple[FleetModel, TrainingRecord, Evidence]


def train(inputs: TrainingInputs, folder: Path, scheduler: str | None) -> Trained:
    """`folder` holds the training partitions."""
    return train_on(inputs, sample_of(inputs, folder, scheduler), None)


def sample_of(inputs: TrainingInputs, folder: Path, scheduler: str | None) -> Sample:
    params = TrainingKeys.model_validate(inputs.params)
    most = params.max_training_units
    column = params.index.own_column
    with connect(scheduler) as runner:
        return load_sample(folder, inputs.catalogue, most, inputs.seed, inputs.screen, runner, column)


def regression_of(settings: IndexSettings) -> HealthIndex:
    return HealthIndex(settings.target, settings.curvature, settings.knee, settings.ridge)


def train_on(inputs: TrainingInputs, sample: Sample, fitted_index: FittedIndex | None) -> Trained:
    params = TrainingKeys.model_validate(inputs.params)
    seed = inputs.seed
    histories = sample.histories
    training = train_fleet(
        histories,
        index=regression_of(params.index),
        index_method=params.index.method,
        index_column=params.index.own_column,
        fitted_index=fitted_index,
        family=params.family,
        folds=params.folds,
        seed=seed,
        weights=sample.weights,
        effort=params.effort,
        progress=lambda rounds: track(rounds, len(rounds), "Training"),
    )
    model = training.model
    held_out = training.held_out
    lives = inputs.catalogue.lives
    doubts = [*leak_cautions(histories, params.index.own_column), *cautions(lives, histories)]
    index = model.preprocessor.health(training.blocks)
    level = model.preprocessor.index_profile[-1]
    sections = degrading(index, histories.lives, sample.weights, level, params.family)
    curves = fleet_curves(model, held_out.dropped, sections, index.duty, lives, seed)
    failed = np.flatnonzero(trainable(histories.failed, histories.counts))
    record = TrainingRecord(
        held_out,
        index,
        histories.failed,
        sample.notices,
        doubts,
        curves.source,
        curves.left_out,
        curves.mean_variance,
        training.blocks.take(failed[:: -(-len(failed) // _KEPT_UNITS)]),
    )
    return model, record, replace(inputs.context.evidence(curves.default, doubts), curves=curves.named)
