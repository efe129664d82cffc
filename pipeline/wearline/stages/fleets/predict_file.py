"""`wearline predict`: score new histories with a stored model, outside DVC."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from pydantic import ValidationError

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.core.time_units import TimeUnit
from wearline.health.histories import Histories
from wearline.mapping.proposal import Mapping
from wearline.params.base import ReadOptions
from wearline.params.fleets import Scoring, SideTableKeys
from wearline.partitions.runner import connect
from wearline.records.files import FleetFiles
from wearline.records.layout import FleetLayout
from wearline.records.reading import reading
from wearline.rul.model import FleetModel, Forecast, join
from wearline.stages.fleets.shared import load_fleet_model
from wearline.storage.models import load_model
from wearline.studies.fleets.in_service import read_service, serve
from wearline.studies.fleets.stored_settings import Description, StoredSettings
from wearline.studies.fleets.table import rul_columns
from wearline.tables import list_parts, write_csv


def predict_file(
    folder: Path,
    data: Path,
    out: Path,
    horizons: list[float] | None,
    scheduler: str | None,
    read: dict[str, str],
    events: Path | None = None,
    attributes: Path | None = None,
) -> list[str]:
    """Write `out`, and return what to tell the user."""
    if not (folder / "model.json").is_file():
        raise InputError("there is no model here", "Name a folder such as models/fleets/NAME", file=folder)
    model = load_fleet_model(folder)
    settings = load_model(folder / "settings.json", StoredSettings)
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
    description = _description(settings, model)
    paths, lines = _locate(data, description, {"events": events, "attributes": attributes})
    if out.is_dir() or out.resolve() in (
        file.resolve() for path in paths.values() for file in list_parts(path)
    ):
        raise InputError("`--out` names a folder, or the data themselves", "Name a new file", file=out)
    keys = SideTableKeys.model_validate({"event_words": description.layout.event_words} | description.keys)
    mapping = None if description.layout.pinned else Mapping()
    out.parent.mkdir(parents=True, exist_ok=True)
    with connect(scheduler) as runner, reading(runner, out.parent) as reader:
        needed = model.setting_names + model.sensor_names
        service = read_service(FleetFiles(paths, options), description, keys, needed, reader, mapping)
        forecasts, notices = serve(service, partial(_forecast, model), reader, False, "Forecasting")
    forecast = join(forecasts)
    write_csv(out, rul_columns(model, forecast, scoring))
    lines += dict.fromkeys(map(str, [*(mapping.notices if mapping else ()), *service.notices, *notices]))
    if settings.origin != "measured":
        lines.append(f"The model was trained on {settings.origin} data.")
    flagged = sum(map(bool, forecast.flags))
    caution = f" {flagged:,} carry flags: read that column before you rely on them." if flagged else ""
    return [*lines, f"Wrote the forecasts of {len(forecast.units):,} units to {out}.{caution}"]


def _description(settings: StoredSettings, model: FleetModel) -> Description:
    """The stored one, or that of an earlier release, whose models count in the unit of their heading."""
    if (description := settings.description) is None:
        stated = TimeUnit.of_header(str(settings.time))
        clock = stated.name if stated else settings.time_unit
        layout = FleetLayout(
            settings.unit, settings.time, None, model.setting_names, model.sensor_names, clock
        )
        description = Description(layout)
    # No key can name the unit now, so one that new data state is taken for it, with a note.
    layout = replace(description.layout, time_unit=description.layout.time_unit or "time unit")
    return replace(description, layout=layout)


def _locate(
    data: Path, description: Description, given: dict[str, Path | None]
) -> tuple[dict[str, Path], list[str]]:
    """The tables by role. Those not given are looked for in and beside `data`, by their old names."""
    names = description.files
    inside = [data / names[role] for role in ("current", "train") if role in names]
    paths = {"current": next((path for path in inside if path.exists()), data)}
    notices = []
    for role, path in given.items():
        near = [folder / Path(names[role]).name for folder in (data, data.parent)] if role in names else []
        if found := path or next((each for each in near if each.exists()), None):
            paths[role] = found
            if path is None:
                notices.append(f"The {role} were read from {found}.")
        elif getattr(description, "log" if role == "events" else role):
            notices.append(f"The {role} are those known at training. Give any newer table with `--{role}`.")
    return paths, notices


def _forecast(model: FleetModel, _: int, histories: Histories) -> Forecast:
    """Training may have left columns out, or taken a sensor for a setting."""
    names = histories.setting_names + histories.sensor_names
    columns = dict(zip(names, [*histories.settings.T, *histories.sensors.T], strict=True))

    def matrix(wanted: list[str]) -> Floats:
        return np.array([columns[name] for name in wanted]).reshape(len(wanted), len(histories.time)).T

    settings = model.setting_names
    sensors = model.sensor_names
    if (settings, sensors) != (histories.setting_names, histories.sensor_names):
        histories = replace(
            histories,
            settings=matrix(settings),
            sensors=matrix(sensors),
            setting_names=settings,
            sensor_names=sensors,
        )
    return model.predict(histories)
