"""Store a fleet's findings, and the few of them that DVC compares and plots."""

from collections.abc import Mapping
from typing import Any

from wearline.params.fleets import FleetStudy
from wearline.results.fleets import FleetSummary
from wearline.rul.record import TrainingRecord
from wearline.stages.common.job import Job
from wearline.stages.fleets.shared import forecast_path, load_fleet_model
from wearline.storage.files import write_json
from wearline.storage.models import load_model
from wearline.studies.evidence import Evidence
from wearline.studies.fleets.analysis import analyse
from wearline.studies.fleets.data import FleetData
from wearline.studies.fleets.forecasting import InService

_METRICS = ("rmse", "rmse_raw", "nasa_score", "crps", "coverage_90", "width_90")


def run(job: Job) -> None:
    record = load_model(job.models / "validation.json", TrainingRecord)
    trained = load_fleet_model(job.models), record, load_model(job.models / "curve.json", Evidence)
    findings = analyse(*job.load(FleetStudy, FleetData), trained, load_model(forecast_path(job), InService))
    job.save_results(findings)
    write_json(job.reports / "alerts.json", findings.details["alerts"])
    write_json(job.reports / "metrics.json", _metrics(findings.summary))
    write_json(job.reports / "accuracy_by_life.json", findings.summary["validation"]["alpha_lambda"])
    write_json(job.reports / "reliability.json", findings.details["reliability"]["curve"])


def _metrics(summary: FleetSummary) -> dict[str, Any]:
    parts: dict[str, Mapping[str, object] | None] = {
        "validation": summary["validation"],
        "test": summary.get("test"),
    }
    by_spread = summary["validation"]["baselines"].get("mean_variance")
    return {
        **{name: {key: part[key] for key in _METRICS} for name, part in parts.items() if part},
        "index": {"rmse": summary["index"]["rmse"], **summary["index"]["quality"]},
        "mean_variance_rmse": by_spread["rmse"] if by_spread else None,
    }
