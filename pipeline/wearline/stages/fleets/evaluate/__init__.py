"""Score a fleet's model, and gather everything that the report shows of it."""

from typing import Any

from wearline.params.fleets import FleetStudy
from wearline.rul.record import TrainingRecord
from wearline.stages.common.job import Job
from wearline.stages.fleets.evaluate import accuracy, index, reliability, units
from wearline.stages.fleets.shared.partitions import load_catalogue
from wearline.stages.fleets.shared.scoring import horizons_of, load_fleet_model, load_in_service
from wearline.storage.files import read_json, write_json
from wearline.storage.models import load_model

_METRICS = ("rmse", "rmse_raw", "nasa_score", "crps", "coverage_90", "width_90")


def run(job: Job) -> None:
    study, _, notes = job.load_inputs(FleetStudy)
    model, record = load_fleet_model(job.models), load_model(job.models / "validation.json", TrainingRecord)
    catalogue, in_service = load_catalogue(job.processed / "train"), load_in_service(job)
    horizons, truth = horizons_of(study, model), read_json(job.processed / "truth.json")
    scores = {"validation": accuracy.validation(study, model, record, horizons, len(catalogue.units))}
    if truth is not None:
        scores["test"] = accuracy.against_truth(study, model, record, in_service.forecast, truth)
    index_summary, index_details = index.describe(model, record)
    life_summary, life_details = reliability.compare(job, study, model, record, catalogue.lives)
    fleet_summary, unit_details = units.decide(study, model, in_service, horizons)
    warnings = {
        "units": units.warnings(fleet_summary) + record.cautions,
        "validation": accuracy.warnings(scores),
        "reliability": reliability.warnings(life_details),
        "data": notes + record.notes,
    }
    summary = {
        "origin": study.origin,
        "time_unit": study.time_unit,
        "rul_cap": study.rul_cap,
        "training": {
            "units": len(catalogue.units),
            "failed": catalogue.failed.sum(),
            "rows": catalogue.counts.sum(),
        },
        **scores,
        "index": index_summary,
        **life_summary,
        **fleet_summary,
        "warnings": [sentence for sentences in warnings.values() for sentence in sentences],
    }
    details = {
        "warnings": warnings,
        "index": index_details,
        "reliability": life_details,
        "units": unit_details,
        "scatter": accuracy.scatter(record, in_service.forecast, truth),
    }
    job.save_results(summary, details)
    _save_for_dvc(job, summary, life_details)


def _save_for_dvc(job: Job, summary: dict[str, Any], life_details: dict[str, Any]) -> None:
    """The few numbers that `dvc metrics diff` compares, and the tables that `dvc plots` draws."""
    metrics: dict[str, Any] = {
        part: {key: summary[part][key] for key in _METRICS}
        for part in ("validation", "test")
        if part in summary
    }
    metrics["index"] = summary["index"]["quality"]
    metrics["mean_variance_rmse"] = summary["validation"]["baselines"].get("mean_variance", {}).get("rmse")
    write_json(job.reports / "metrics.json", metrics)
    write_json(job.reports / "accuracy_by_life.json", summary["validation"]["alpha_lambda"])
    write_json(job.reports / "reliability.json", life_details["curve"])
