"""Train a fleet's model, and store it with its validation and its reliability curves."""

from wearline.stages.common.job import Job
from wearline.stages.fleets.training_files import load_index, load_training
from wearline.storage.models import save_model
from wearline.studies.fleets.training import train_on


def run(job: Job) -> None:
    model, record, evidence = train_on(*load_training(job), load_index(job))
    job.save_model(model, evidence)
    save_model(job.models / "validation.json", record)
