"""Put what each study takes from others next to it.

DVC cannot follow a link written in params. This stage depends on all curves and forecasts, and each study
on its own copies alone, so a change reruns only the studies that use it. A link that cannot be followed is
refused here, before DVC removes the model of the study that has it.
"""

from functools import partial
from pathlib import Path

from wearline.core.errors import in_study
from wearline.stages.common.checked import checked_params
from wearline.stages.common.job import Job
from wearline.storage.files import keep_folder, write_json
from wearline.storage.models import load_model, save_model
from wearline.studies.evidence import Evidence, UnitOutlook, linking, no_curve


def run(kind: str, root: Path = Path()) -> None:
    keep_folder(root / "data" / "processed" / "links" / kind)
    for name, study in checked_params(root).studies[kind].items():
        folder = Job(kind, name, root).links
        write_json(folder / "links.json", study.links())
        for label in study.links():
            source_kind, source_name = label.split(".")
            source = Job(source_kind, source_name, root)
            with in_study(f"{kind}.{name}"), linking(f"{kind}.{name}", label):
                if not (source.models / "curve.json").exists():
                    raise no_curve()
                evidence = load_model(source.models / "curve.json", Evidence)
                links = [link for link in study.uses() if link.source == label]
                taken = evidence.narrowed(links, partial(_outlook, source, study.seed))
            save_model(folder / label / "curve.json", taken)


def _outlook(source: Job, seed: int, unit: str) -> UnitOutlook:
    """Imports what it needs only now, as most projects link to no unit."""
    if source.kind == "wear":
        from wearline.studies.outlooks import wear
        from wearline.studies.wear.data import WearData
        from wearline.wear import WearModel

        data = load_model(source.processed / "data.json", WearData)
        return wear.unit_outlook(load_model(source.models / "model.json", WearModel), data, unit)
    from wearline.stages.fleets.shared import forecast_path, load_fleet_model
    from wearline.studies.fleets.forecasting import InService
    from wearline.studies.outlooks import fleets

    forecast = load_model(forecast_path(source), InService).forecast
    return fleets.unit_outlook(load_fleet_model(source.models), forecast, unit, seed)
