"""Train and cross-validate a fleet's model, and store it with its reliability curve."""

from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from wearline.core.arrays import Flags, Floats, Ints
from wearline.health.histories import Histories, concatenate
from wearline.health.index import HealthIndex
from wearline.health.screening import screen_sensors
from wearline.params.fleets import Training
from wearline.rul.fleet_curve import path_curve
from wearline.rul.record import TrainingRecord, cautions
from wearline.rul.requirements import unmodelled
from wearline.rul.sampling import choose_units, row_stride, thin
from wearline.rul.training import train_fleet
from wearline.stages.common.evidence import Evidence, save_evidence
from wearline.stages.common.job import Job
from wearline.stages.fleets.shared.partitions import Catalogue, Partition, load_catalogue, partitions, select
from wearline.stages.fleets.shared.progress import track
from wearline.stages.fleets.shared.runner import connect
from wearline.storage.files import read_json
from wearline.storage.models import save_model


def run(job: Job) -> None:
    settings = read_json(job.processed / "train" / "training.json")
    params, seed = Training.model_validate(settings["params"]), settings["seed"]
    catalogue = load_catalogue(job.processed / "train")
    usable = ~unmodelled(catalogue.ages, catalogue.failed, catalogue.counts)
    histories, weights, notes = _sample(job, catalogue, usable, params.max_training_units, seed)
    if settings["screen"]:
        histories, screened = screen_sensors(histories)
        notes += screened
    with threadpool_limits(1):  # the matrices are small, and the sums must not depend on the core count
        training = train_fleet(
            histories,
            index=HealthIndex(**params.index.model_dump()),
            family=params.family,
            folds=params.folds,
            seed=seed,
            weights=weights,
            progress=lambda rounds: track(rounds, len(rounds), "Training"),
        )
    experts, doubts = training.model.experts, cautions(histories, catalogue.failed, usable)
    index = training.model.health_history(histories)
    record = TrainingRecord(training.held_out, index, histories.failed, notes, doubts)
    curve = path_curve(experts.paths.population, index.duty, float(catalogue.ages.max()), seed)
    save_model(job.models / "model.json", training.model)
    save_model(job.models / "validation.json", record)
    save_evidence(
        job, Evidence(curve, settings["hashes"], [f"fleets.{job.name}"], [settings["origin"]], doubts)
    )


def _sample(
    job: Job, catalogue: Catalogue, usable: Flags, most: int, seed: int
) -> tuple[Histories, Floats, list[str]]:
    """The training units, or a seeded sample of them; how many each stands for; and what was left out."""
    weights = np.zeros(len(catalogue.units))
    weights[usable] = choose_units(catalogue.failed[usable], most, seed)
    chosen = weights > 0
    stride = row_stride(catalogue.counts[chosen], most)
    columns = catalogue.setting_names, catalogue.sensor_names
    files = partitions(job.processed / "train", catalogue.part.max() + 1, *columns)
    wanted = select(files, catalogue.part, np.flatnonzero(chosen))
    # Where the work runs changes no result, so the scheduler is no dependency of this stage.
    with connect(read_json(job.processed / "inputs.json")["params"].get("scheduler")) as runner:
        histories = concatenate(runner.map(partial(_extract, stride), wanted, "Sampling"))
    notes = []
    if len(histories.time) < catalogue.counts[usable].sum():
        notes.append(
            f"Training used a seeded sample: {len(histories):,} of {len(chosen):,} units and "
            f"{len(histories.time):,} of {catalogue.counts.sum():,} rows. Raise `max_training_units` to use "
            "more."
        )
    return histories, weights[chosen], notes


def _extract(stride: int, wanted: tuple[Partition, Ints]) -> Histories:
    return thin(wanted[0].load().take(wanted[1]), stride)
