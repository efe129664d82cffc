"""Forecast new readings with a stored model, outside the pipeline."""

from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from wearline.core.arrays import Floats
from wearline.core.calendar import Pace, days_of
from wearline.core.errors import InputError
from wearline.core.notices import Notice, note, warning
from wearline.core.time_units import TimeUnit
from wearline.health.histories import Histories
from wearline.mapping.proposal import Mapping
from wearline.params.base import ReadOptions
from wearline.params.fleets import Scoring, SideTableKeys
from wearline.partitions.runner import connect
from wearline.records.files import FleetFiles
from wearline.records.layout import FleetLayout
from wearline.records.reading import reading
from wearline.records.tally import tally_notices
from wearline.results.fleets import Alerts
from wearline.rul.model import FleetModel, Forecast, join
from wearline.storage.models import load_model
from wearline.studies.fleets.in_service import read_service
from wearline.studies.fleets.present import Present
from wearline.studies.fleets.schedule import Schedule
from wearline.studies.fleets.stored_settings import Description, StoredSettings
from wearline.studies.fleets.table import Outlook, alerts_of, rul_columns


class PredictKeys(Scoring):
    """The study's own, unless the caller overrules them."""

    read: ReadOptions = ReadOptions()
    as_of: date | datetime | None = None


@dataclass(frozen=True)
class Prediction:
    columns: dict[str, Any]  # of rul.csv
    alerts: Alerts
    notices: list[Notice]
    paths: list[Path]  # of the tables that were read


def predict_readings(
    folder: Path,
    given: dict[str, Path],
    overruled: dict[str, Any],
    scheduler: str | None = None,
    scratch: Path | None = None,
) -> Prediction:
    """`given` has the readings as `current`, and any `events` and `attributes`."""
    if not (folder / "model.json").is_file():
        raise InputError("there is no model here", "Name a folder such as models/fleets/NAME", file=folder)
    model = load_model(folder / "model.json", FleetModel)
    settings = load_model(folder / "settings.json", StoredSettings)
    keys = _keys(settings, overruled)
    description = _description(settings, model)
    paths, notices = _locate(given, description)
    side_keys = SideTableKeys.model_validate(
        {"event_words": description.layout.event_words} | description.keys
    )
    mapping = None if description.layout.pinned else Mapping()
    with connect(scheduler) as runner, reading(runner, scratch) as reader:
        files = FleetFiles(paths, keys.read)
        needed = model.setting_names + model.sensor_names
        service, on_reading = read_service(files, description, side_keys, needed, reader, mapping)
        cut_off = days_of(keys.as_of) if keys.as_of else None
        if keys.as_of and np.isnan(service.latest):
            raise InputError(
                "`as_of` needs dates, but the readings have none", "Leave it out", file=paths["current"]
            )
        present = Present(None, service.until(cut_off), description.yardstick)
        served = present.serve(partial(_forecast, model), None, runner, "Forecasting")
    if not served.running:
        raise InputError("no reading is dated `as_of` or earlier", "Correct it", file=paths["current"])
    as_of = service.latest if cut_off is None else cut_off
    schedule = Schedule.of(keys, as_of, description) if np.isfinite(as_of) else None
    forecasts, paces = zip(*served.running, strict=True)
    outlook = Outlook.of(model, join(list(forecasts)), schedule, Pace.joined(list(paces)))
    notices += [*(mapping.notices if mapping else ()), *on_reading, *tally_notices(served.tallies)]
    if settings.origin != "measured":
        notices.append(note("origin", f"The model was trained on {settings.origin} data."))
    columns = rul_columns(model, outlook, keys)
    alerts = alerts_of(outlook, columns, keys)
    return Prediction(columns, alerts, list(dict.fromkeys(notices)), list(paths.values()))


def _keys(settings: StoredSettings, overruled: dict[str, Any]) -> PredictKeys:
    keys = settings.scoring | {key: value for key, value in overruled.items() if value is not None}
    try:
        return PredictKeys.model_validate(keys | {"read": settings.read | keys.get("read", {})})
    except ValidationError as error:
        problem = error.errors()[0]
        key = ".".join(step for step in problem["loc"] if isinstance(step, str) and step.isidentifier())
        raise InputError(f"{key}: {problem['msg']}", "Correct that option") from None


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


def _locate(given: dict[str, Path], description: Description) -> tuple[dict[str, Path], list[Notice]]:
    """The tables by role. Those not given are looked for in and beside the readings, by their old names."""
    data = given["current"]
    names = description.files
    inside = [data / names[role] for role in ("current", "train") if role in names]
    paths = {"current": next((path for path in inside if path.exists()), data)}
    notices = []
    for role in ("events", "attributes"):
        path = given.get(role)
        near = [folder / Path(names[role]).name for folder in (data, data.parent)] if role in names else []
        if found := path or next((each for each in near if each.exists()), None):
            paths[role] = found
            if path is None:
                notices.append(note("side_table_found", f"The {role} were read from {found}."))
        elif getattr(description, "log" if role == "events" else role):
            text = f"The {role} are those known at training. Give any newer table with `--{role}`."
            notices.append(warning("side_table_stored", text))
    return paths, notices


def _forecast(model: FleetModel, _: int, histories: Histories) -> tuple[Forecast, Pace]:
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
    return model.predict(histories), histories.pace
