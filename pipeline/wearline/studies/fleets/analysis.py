"""Score a fleet's model, and gather everything that the report shows of it."""

from wearline.params.fleets import FleetStudy
from wearline.results.fleets import FleetDetails, FleetSummary
from wearline.rul.model import FleetModel
from wearline.rul.record import TrainingRecord
from wearline.studies.evidence import Evidence
from wearline.studies.findings import Context, Findings
from wearline.studies.fleets import accuracy, index, reliability, units
from wearline.studies.fleets.data import FleetData
from wearline.studies.fleets.forecasting import InService
from wearline.studies.fleets.table import horizons_of


def analyse(
    study: FleetStudy,
    data: FleetData,
    context: Context,
    trained: tuple[FleetModel, TrainingRecord, Evidence],
    in_service: InService,
) -> Findings[FleetSummary, FleetDetails, FleetModel]:
    """Training and forecasting come before, as steps that the pipeline can rerun apart."""
    (model, record, evidence), catalogue = trained, data.train
    horizons = horizons_of(study, model)
    scores = {"validation": accuracy.validation(study, model, record, horizons, len(catalogue.units))}
    if data.truth is not None:
        scores["test"] = accuracy.against_truth(study, model, record, in_service.forecast, data.truth)
    by_index = scores["validation"]["baselines"].get("index")
    index_summary, index_details = index.describe(model, record, by_index and by_index["rmse"])
    life_summary, life_details = reliability.compare(model, record, evidence, catalogue.lives)
    fleet_summary, unit_details = units.decide(study, model, in_service, horizons)
    warnings = [
        *units.warnings(fleet_summary, in_service),
        *record.cautions,
        *accuracy.warnings(scores),
        *reliability.warnings(life_details),
        *context.notices,
        *record.notes,
    ]
    summary = {
        "origin": study.origin,
        "time_unit": context.time_unit,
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
        "warnings": warnings,
    }
    details = {
        "index": index_details,
        "reliability": life_details,
        "units": unit_details,
        "scatter": accuracy.scatter(record, in_service.forecast, data.truth),
    }
    return Findings.of(summary, details, model, evidence)
