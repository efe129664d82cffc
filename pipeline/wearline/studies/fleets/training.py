"""Train and cross-validate a fleet's model, and draw its reliability curve."""

from pathlib import Path

from wearline.health.index import HealthIndex
from wearline.params.fleets import Training
from wearline.partitions.progress import track
from wearline.partitions.runner import connect
from wearline.rul.fleet_curve import fleet_curve
from wearline.rul.model import FleetModel
from wearline.rul.record import TrainingRecord, cautions
from wearline.rul.training import train_fleet
from wearline.studies.evidence import Evidence
from wearline.studies.fleets.data import TrainingInputs
from wearline.studies.fleets.sample import load_sample


def train(
    inputs: TrainingInputs, folder: Path, scheduler: str | None
) -> tuple[FleetModel, TrainingRecord, Evidence]:
    """`folder` holds the training partitions."""
    params, seed, catalogue = Training.model_validate(inputs.params), inputs.seed, inputs.catalogue
    with connect(scheduler) as runner:
        sample = load_sample(folder, catalogue, params.max_training_units, seed, inputs.screen, runner)
    training = train_fleet(
        sample.histories,
        index=HealthIndex(**params.index.model_dump(exclude={"method", "column"})),
        family=params.family,
        folds=params.folds,
        seed=seed,
        weights=sample.weights,
        progress=lambda rounds: track(rounds, len(rounds), "Training"),
    )
    model, doubts = training.model, cautions(catalogue.lives)
    index = model.health_history(sample.histories)
    source, curve = fleet_curve(model, index.duty, catalogue.lives, seed)
    record = TrainingRecord(training.held_out, index, sample.histories.failed, sample.notes, doubts, source)
    return model, record, inputs.context.evidence(curve, doubts)
