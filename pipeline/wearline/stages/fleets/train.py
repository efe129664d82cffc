"""Train and cross-validate a fleet's model, and store it with its reliability curve."""

from wearline.health.index import HealthIndex
from wearline.params.fleets import Training
from wearline.rul.fleet_curve import fleet_curve
from wearline.rul.record import TrainingRecord, cautions
from wearline.rul.training import train_fleet
from wearline.stages.common.evidence import Evidence, save_evidence
from wearline.stages.common.job import Job
from wearline.stages.fleets.shared.partitions import load_catalogue
from wearline.stages.fleets.shared.progress import track
from wearline.stages.fleets.shared.runner import connect
from wearline.stages.fleets.shared.sample import load_sample
from wearline.storage.files import read_json
from wearline.storage.models import save_model


def run(job: Job) -> None:
    folder = job.processed / "train"
    settings, catalogue = read_json(folder / "training.json"), load_catalogue(folder)
    params, seed = Training.model_validate(settings["params"]), settings["seed"]
    # Where the work runs changes no result, so the scheduler is no dependency of this stage.
    with connect(read_json(job.processed / "inputs.json")["params"].get("scheduler")) as runner:
        sample = load_sample(folder, catalogue, params.max_training_units, seed, settings["screen"], runner)
    training = train_fleet(
        sample.histories,
        index=HealthIndex(**params.index.model_dump()),
        family=params.family,
        folds=params.folds,
        seed=seed,
        weights=sample.weights,
        progress=lambda rounds: track(rounds, len(rounds), "Training"),
    )
    lives, index = catalogue.lives, training.model.health_history(sample.histories)
    source, curve = fleet_curve(training.model, index.duty, lives, seed)
    doubts = cautions(lives)
    record = TrainingRecord(training.held_out, index, sample.histories.failed, sample.notes, doubts, source)
    save_model(job.models / "model.json", training.model)
    save_model(job.models / "validation.json", record)
    save_evidence(
        job, Evidence(curve, settings["hashes"], [f"fleets.{job.name}"], [settings["origin"]], doubts)
    )
