"""`wearline predict`: score new histories with a stored model, outside DVC."""

from functools import partial
from pathlib import Path

from pydantic import ValidationError

from wearline.core.errors import InputError
from wearline.params.base import ReadOptions
from wearline.params.fleets import Scoring
from wearline.partitions.gather import Group, grouped, tally_notes
from wearline.partitions.layout import Layout
from wearline.partitions.runner import connect
from wearline.rul.model import FleetModel, Forecast, join
from wearline.stages.fleets.shared import load_fleet_model
from wearline.storage.models import load_model
from wearline.studies.fleets.stored_settings import StoredSettings
from wearline.studies.fleets.table import rul_columns
from wearline.tables import list_parts, write_csv


def predict_file(
    folder: Path,
    data: Path,
    out: Path,
    horizons: list[float] | None,
    scheduler: str | None,
    read: dict[str, str],
) -> list[str]:
    """Write `out`, and return what to tell the user."""
    if not (folder / "model.json").is_file():
        raise InputError("there is no model here", "Name a folder such as models/fleets/NAME", file=folder)
    model, settings = load_fleet_model(folder), load_model(folder / "settings.json", StoredSettings)
    try:
        scoring = Scoring.model_validate(settings.scoring | ({"horizons": horizons} if horizons else {}))
        options = ReadOptions.model_validate(
            settings.read | {key: value or None for key, value in read.items()}
        )
    except ValidationError as error:
        problem = error.errors()[0]
        raise InputError(
            f"{problem['loc'][0]}: {problem['msg']}", "Correct `--horizons` or `--read`"
        ) from None
    files = list_parts(data)
    if out.is_dir() or out.resolve() in (file.resolve() for file in files):
        raise InputError("`--out` names a folder, or the data themselves", "Name a new file", file=out)
    out.parent.mkdir(parents=True, exist_ok=True)
    layout = Layout(settings.unit, settings.time, None, model.setting_names, model.sensor_names)
    with (
        connect(scheduler) as runner,
        grouped(files, layout, options, settings.time_unit, runner, out.parent) as (groups, notes),
    ):
        results = runner.map(partial(_forecast, model), groups, "Forecasting")
    forecast, tallies = join([result[0] for result in results]), [result[1] for result in results]
    write_csv(out, rul_columns(model, forecast, scoring))
    lines = [*dict.fromkeys(notes), *tally_notes(tallies, data.name, options.duplicates)]
    if settings.origin != "measured":
        lines.append(f"The model was trained on {settings.origin} data.")
    flagged = sum(map(bool, forecast.flags))
    caution = f" {flagged:,} carry flags: read that column before you rely on them." if flagged else ""
    return [*lines, f"Wrote the forecasts of {len(forecast.units):,} units to {out}.{caution}"]


def _forecast(model: FleetModel, group: Group) -> tuple[Forecast, dict[str, int]]:
    histories, tally = group.gather()
    return model.predict(histories), tally
