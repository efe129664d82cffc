"""Validate a fleet's files and store them as Parquet, split so that each later stage sees only its own."""

from dataclasses import replace

from wearline.core.calendar import date_text, days_of
from wearline.params.fleets import FleetStudy, Scoring
from wearline.stages.common import ingest
from wearline.stages.common.job import Job
from wearline.storage.files import write_json
from wearline.storage.models import save_model
from wearline.studies.fleets.data import FleetData, TrainingInputs
from wearline.studies.fleets.stored_settings import StoredSettings


def run(job: Job) -> None:
    ingest.run(job)
    study, data, context = job.load(FleetStudy, FleetData)
    save_model(job.processed / "train" / "training.json", TrainingInputs.of(study, data, context))
    scoring = study.model_dump(include=set(Scoring.model_fields))
    options = study.read.model_dump()
    settings = StoredSettings(scoring, options, context.time_unit, study.origin, data.description)
    if study.trained_until:
        settings = replace(
            settings, trained_until=date_text(days_of(study.trained_until)), roster=data.roster
        )
    save_model(job.processed / "settings.json", settings)
    write_json(job.processed / "rul_cap.json", study.rul_cap)  # all that the index stage needs of the scoring
