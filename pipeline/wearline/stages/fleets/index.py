"""Fit a fleet's health index, and store it with each training row's value and its metrics."""

import sys

from wearline.stages.common.job import Job
from wearline.stages.fleets.training_files import StoredIndex, load_training, stamp
from wearline.storage.files import read_json, write_json
from wearline.storage.models import save_model
from wearline.studies.fleets.index_study import study_index, write_index


def run(job: Job) -> None:
    inputs, sample = load_training(job)
    index, metrics, trial, cautions = study_index(inputs, sample, read_json(job.processed / "rul_cap.json"))
    parts = inputs.catalogue.part.max() + 1
    write_index(job.reports / "index.parquet", index, sample.histories, job.processed / "train", parts)
    write_json(job.reports / "index_metrics.json", metrics)
    write_json(job.reports / "index_trial.json", trial, indent=None)
    save_model(job.models / "index.json", StoredIndex(index, stamp(job)))
    for caution in cautions:
        print(f"warning: {caution}", file=sys.stderr)
