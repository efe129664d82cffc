"""`wearline predict`: write a stored model's forecasts for people and for other programs."""

import json
import sys
from argparse import Namespace
from contextlib import suppress
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from wearline.core.errors import InputError
from wearline.params.load import load_params
from wearline.storage.files import plain, replacing, write_json
from wearline.studies.fleets.new_readings import predict_readings
from wearline.tables.writer import csv_text, write_csv

_STANDARD_OUTPUT = Path("-")


def predict_command(arguments: Namespace) -> bool:
    """Returns whether any unit is at risk."""
    out = arguments.out
    tables = {"current": arguments.data, "events": arguments.events, "attributes": arguments.attributes}
    given = {role: path for role, path in tables.items() if path}
    for option, path in (("--out", out), ("--alerts", arguments.alerts)):
        if path and path != _STANDARD_OUTPUT:
            _refuse_overwriting(option, path, arguments.model, list(given.values()))
    form = arguments.format or {".json": "json", ".parquet": "parquet"}.get(out.suffix.lower(), "csv")
    if out == _STANDARD_OUTPUT and form == "parquet":
        raise InputError("Parquet cannot go to standard output", "Name a file in `--out`")
    keys = {"horizons": arguments.horizons, "horizon_days": arguments.horizon_days, "as_of": arguments.as_of}
    read = {key: value or None for key, _, value in (option.partition("=") for option in arguments.read)}
    out.parent.mkdir(parents=True, exist_ok=True)
    scratch = None if out == _STANDARD_OUTPUT else out.parent
    found = predict_readings(arguments.model, given, keys | {"read": read}, arguments.scheduler, scratch)
    for option, path in (("--out", out), ("--alerts", arguments.alerts)):
        if path and path != _STANDARD_OUTPUT:  # also the tables that were found beside the data
            _refuse_overwriting(option, path, arguments.model, found.paths)
    _write(out, form, found.columns)
    if arguments.alerts:
        write_json(arguments.alerts, found.alerts)
    flagged = sum(map(bool, found.columns["flags"]))
    caution = f" {flagged:,} carry flags: read that column before you rely on them." if flagged else ""
    place = "standard output" if out == _STANDARD_OUTPUT else out
    lines = [
        *found.notices,
        f"Wrote the forecasts of {len(found.columns['unit']):,} units to {place}.{caution}",
    ]
    print(*lines, sep="\n", file=sys.stderr if out == _STANDARD_OUTPUT else sys.stdout)
    return bool(found.alerts["at_risk"])


def _refuse_overwriting(option: str, out: Path, model: Path, inputs: list[Path]) -> None:
    """Of the inputs, the model, and any study's data in this project or the model's."""
    if out.is_dir():
        raise InputError(f"`{option}` names a folder", "Name a new file", file=out)
    owners = {path: "the data themselves" for path in inputs if out.exists() or not path.is_dir()}
    owners |= dict.fromkeys([*model.glob("*.json"), *model.glob("*.npz")], "the model")
    for root in (Path(), *model.resolve().parents[2:3]):
        owners[root / "params.yaml"] = "the project's params"
        with suppress(InputError):
            studies = load_params(root / "params.yaml")
            owners |= {root / study.data: f"the data of {kind}.{name}" for kind, name, study in studies}
    for path, owner in owners.items():
        if out.resolve().is_relative_to(path.resolve()):
            raise InputError(f"`{option}` would write into {owner}", "Name a new file elsewhere", file=out)


def _write(out: Path, form: str, columns: dict[str, Any]) -> None:
    columns = plain(columns)
    rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    if out == _STANDARD_OUTPUT:
        sys.stdout.write(json.dumps(rows) + "\n" if form == "json" else csv_text(columns))
    elif form == "json":
        write_json(out, rows)
    elif form == "parquet":
        with replacing(out) as scratch:
            pq.write_table(pa.table(columns), scratch)
    else:
        write_csv(out, columns)
