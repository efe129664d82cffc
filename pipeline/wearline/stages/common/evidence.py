"""The stored reliability curve that one study hands to another."""

from dataclasses import dataclass

from wearline.core.curve import ReliabilityCurve
from wearline.stages.common.job import Job
from wearline.storage.models import load_model, save_model


@dataclass(frozen=True)
class Evidence:
    """A curve and what it rests on."""

    curve: ReliabilityCurve
    data_hashes: list[str]  # of every file behind it, through links too, so that double counting shows
    studies: list[str]  # KIND.NAME of itself and all that it links to
    origins: list[str]  # "measured", "simulated", "constructed": whichever occur behind it
    warnings: list[str]  # what a study that uses the curve must repeat


def save_evidence(job: Job, evidence: Evidence) -> None:
    save_model(job.models / "curve.json", evidence)


def load_linked(job: Job, link: str) -> Evidence:
    """The evidence of the study `link` (KIND.NAME), as the `links` stage laid it out for this job."""
    return load_model(job.links / link / "curve.json", Evidence)
