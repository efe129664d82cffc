"""What the index stage and the training stage both read."""

from dataclasses import dataclass

from wearline import __version__
from wearline.rul.index.fit import FittedIndex
from wearline.stages.common.job import Job
from wearline.storage.files import read_json
from wearline.storage.models import load_model
from wearline.studies.fleets.data import TrainingInputs
from wearline.studies.fleets.sample import Sample
from wearline.studies.fleets.training import sample_of


@dataclass(frozen=True)
class StoredIndex:
    index: FittedIndex
    stamp: str


def load_training(job: Job) -> tuple[TrainingInputs, Sample]:
    # Where the work runs changes no result, so the scheduler is no dependency of these stages.
    scheduler = read_json(job.processed / "inputs.json")["params"].get("scheduler")
    inputs = load_model(job.processed / "train" / "training.json", TrainingInputs)
    return inputs, sample_of(inputs, job.processed / "train", scheduler)


def stamp(job: Job) -> str:
    """Of the release, and of the training data and params."""
    return f"{__version__} {read_json(job.processed / 'train' / 'training.json')['sha256']}"


def load_index(job: Job) -> FittedIndex | None:
    """None if it is missing or out of date, as under an older dvc.yaml, which has no index stage."""
    path = job.models / "index.json"
    stored = load_model(path, StoredIndex) if path.exists() else None
    return stored.index if stored and stored.stamp == stamp(job) else None
