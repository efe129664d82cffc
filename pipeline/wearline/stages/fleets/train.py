"""Train a fleet's model, and store it with its validation and its reliability curve."""

from wearline.stages.common.job import Job
from wearline.storage.files import read_json
from wearline.storage.models import load_model, save_model
from wearline.studies.fleets.data import TrainingInputs
from wearline.studies.fleets.training import train


def run(job: Job) -> None:
    # Where the work runs changes no result, so the scheduler is no dependency of this stage.
    scheduler, folder = (
        read_json(job.processed / "inputs.json")["params"].get("scheduler"),
        job.processed / "train",
    )
    model, record, evidence = train(load_model(folder / "training.json", TrainingInputs), folder, scheduler)
    job.save_model(model, evidence)
    save_model(job.models / "validation.json", record)
