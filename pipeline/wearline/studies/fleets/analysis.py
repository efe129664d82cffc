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
from wearline.studies.fleets.table import horizons_of, rul_columns


def analyse(
    study: FleetStudy,
    data: FleetData,
    context: Context,
    trained: tuple[FleetModel, TrainingRecord, Evidence],
    in_service: InService,
) -> Findings[FleetSummary, FleetDetails, FleetModel]:
    """Training and forecasting come before, as steps that the pipeline can rerun apart."""
    model, record, evidence = trained
    train = data.train
    horizons = horizons_of(study, model)
    validation = accuracy.validation(study, model, record, horizons, len(train.units))
    test = None
    if data.truth is not None:
        test = accuracy.against_truth(study, model, record, in_service.forecast, data.truth)
    by_index = validation["baselines"].get("index")
    life_summary, life_plots = reliability.compare(model, record, evidence, train.lives)
    columns = rul_columns(model, in_service.forecast, study)
    decision = units.decide(study, model, in_service, horizons)
    notices = [
        *units.notices(decision, in_service),
        *record.cautions,
        *accuracy.notices(validation, test),
        *reliability.notices(life_plots),
        *context.notices,
        *record.notices,
    ]
    summary: FleetSummary = {
        "rul_cap": study.rul_cap,
        "training": {
            "units": len(train.units),
            "failed": int(train.failed.sum()),
            "rows": int(train.counts.sum()),
        },
        "validation": validation,
        "index": index.describe(model, record, by_index["rmse"] if by_index else None),
        **life_summary,
        **decision,
        **context.labels(notices),
    }
    if test:
        summary["test"] = test
    details: FleetDetails = {
        "index": index.plots(model, record),
        "reliability": life_plots,
        "units": units.details(model, in_service, columns, horizons),
        "scatter": accuracy.scatter(record, in_service.forecast, data.truth),
    }
    return Findings(summary, details, model, evidence, columns)
