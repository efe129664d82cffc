"""Score a fleet's model, and gather everything that the report shows of it."""

from wearline.core.calendar import date_text, days_of
from wearline.params.fleets import FleetStudy
from wearline.results.fleets import FleetDetails, FleetSummary
from wearline.rul.model import FleetModel
from wearline.rul.record import TrainingRecord
from wearline.studies.evidence import Evidence
from wearline.studies.findings import Context, Findings
from wearline.studies.fleets import accuracy, index, reliability, track_record, units
from wearline.studies.fleets.changes import changes
from wearline.studies.fleets.data import FleetData
from wearline.studies.fleets.forecasting import InService
from wearline.studies.fleets.savings import savings
from wearline.studies.fleets.table import alerts_of, rul_columns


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
    outlook = in_service.outlook
    horizons = outlook.horizons(study)
    validation = accuracy.validation(study, model, record, horizons, len(train.units))
    test = None
    if data.truth is not None:
        test = accuracy.against_truth(study, model, record, in_service.forecast, data.truth)
    by_index = validation["baselines"].get("index")
    life_summary, life_plots = reliability.compare(model, record, evidence, train.lives)
    columns = rul_columns(model, outlook, study)
    alerts = alerts_of(outlook, columns, study)
    decision = units.decide(study, model, in_service)
    by_age = model.preprocessor.age
    schedule = outlook.schedule
    past = in_service.past
    until = days_of(study.trained_until) if study.trained_until else None
    track = None
    if schedule and past and past.since_training and until is not None:
        track = track_record.track_record(
            past, past.since_training, schedule, until, by_age.failures, study.risk, study.seed
        )
    notices = [
        *(track_record.notices(track) if track else ()),
        *units.notices(decision, in_service),
        *record.cautions,
        *accuracy.notices(validation, test),
        *reliability.notices(life_plots),
        *context.notices,
        *record.notices,
    ]
    summary: FleetSummary = {
        "model_id": outlook.model_id,
        "as_of": outlook.as_of,
        "trained_until": None if until is None else date_text(until),
        "at_risk": [row["unit"] for row in alerts["at_risk"]],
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
    if schedule and past:
        summary["changes"] = changes(outlook, schedule, past, study.risk)
    if track:
        summary["track_record"] = track
    if saved := savings(study, by_age, record.held_out, schedule, past):
        summary["policies"] = saved["policies"]
        summary["replay"] = saved["replay"]
    details: FleetDetails = {
        "index": index.plots(model, record),
        "reliability": life_plots,
        "units": units.details(model, in_service, columns, horizons),
        "scatter": accuracy.scatter(record, in_service.forecast, data.truth),
        "alerts": alerts,
    }
    return Findings(summary, details, model, evidence, columns)
