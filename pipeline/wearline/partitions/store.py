"""Validated histories on disk: Parquet partitions of whole units, and a catalogue of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from wearline.core.arrays import Flags, Floats, Ints
from wearline.health.histories import Histories
from wearline.health.lives import Lives
from wearline.storage.files import replacing
from wearline.tables import arrow


@dataclass(frozen=True)
class Catalogue:
    """What is known of every unit without reading its rows. Machines are in natural order."""

    units: list[str]
    part: Ints
    first: Floats
    ages: Floats
    counts: Ints
    failed: Flags
    setting_names: list[str]
    sensor_names: list[str]
    failure_sensor: str | None = None  # whose threshold ends lives

    @property
    def lives(self) -> Lives:
        return Lives(self.first, self.ages, self.counts, self.failed)


@dataclass(frozen=True)
class Partition:
    """One file, and the columns wanted of it."""

    path: Path
    setting_names: list[str]
    sensor_names: list[str]

    def load(self) -> Histories:
        with pq.ParquetFile(self.path) as file:
            table = file.read()
        codes, units = arrow.distinct(table["unit"].cast(pa.string()))
        counts = np.bincount(codes)

        def matrix(names: list[str]) -> Floats:
            columns = np.empty((len(names), len(table)))
            for column, name in zip(columns, names, strict=True):
                column[:] = arrow.floats(table[f"value:{name}"])
            return columns.T

        last = np.cumsum(counts) - 1
        failed = arrow.flags(table["failed"])[last]
        settings = matrix(self.setting_names)
        sensors = matrix(self.sensor_names)
        time = arrow.floats(table["time"])
        machines = None
        if "machine" in table.column_names:
            codes, texts = arrow.distinct(table["machine"].cast(pa.string()))
            machines = [texts[code] for code in codes[last]]
        names = self.setting_names, self.sensor_names
        dates = arrow.floats(table["date"]) if "date" in table.column_names else None
        return Histories(units, counts, failed, time, settings, sensors, *names, machines, dates)


def part_path(folder: Path, number: int) -> Path:
    return folder.resolve() / f"part-{number:05}.parquet"


def _write(path: Path, histories: Histories) -> None:
    """Uncompressed, because noisy readings hardly compress and every stage reads them."""

    def column(values: np.ndarray) -> pa.Array:
        buffers = [None, pa.py_buffer(np.ascontiguousarray(values))]
        return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), buffers)

    names = histories.setting_names + histories.sensor_names
    values = [*histories.settings.T, *histories.sensors.T]
    columns = {
        "unit": pa.DictionaryArray.from_arrays(column(histories.owner), arrow.strings(histories.units)),
        "time": column(histories.time),
        "failed": column(histories.failed[histories.owner].astype(np.uint8)),
        **{f"value:{name}": column(each) for name, each in zip(names, values, strict=True)},
    }
    if histories.dates is not None:
        columns["date"] = column(histories.dates)
    if histories.machine_names:
        machines = arrow.strings(list(dict.fromkeys(histories.machine_names)))
        columns["machine"] = pa.DictionaryArray.from_arrays(
            column(histories.machines[histories.owner]), machines
        )
    schema = pa.schema([pa.field(name, each.type, nullable=False) for name, each in columns.items()])
    table = pa.Table.from_arrays(list(columns.values()), schema=schema)
    with replacing(path) as scratch:
        pq.write_table(
            table, scratch, compression="none", use_dictionary=["unit", "machine"], write_statistics=False
        )


def store(folder: Path, number: int, histories: Histories) -> Catalogue:
    """Write a partition, unless it is empty, and return its own catalogue."""
    if len(histories):
        _write(part_path(folder, number), histories)
    lives = histories.lives
    names = (histories.setting_names, histories.sensor_names)
    part = np.full(len(histories), number)
    return Catalogue(histories.units, part, lives.first, lives.ages, lives.counts, lives.failed, *names, None)


def join_catalogues(parts: Sequence[Catalogue], folder: Path) -> Catalogue:
    """The catalogue of all stored partitions, which are renamed to close any gaps in their numbers."""
    for number, each in enumerate(parts):
        part_path(folder, each.part[0]).replace(part_path(folder, number))
    arrays = ("first", "ages", "counts", "failed")
    joined: dict[str, Any] = {
        name: np.concatenate([getattr(each, name) for each in parts]) for name in arrays
    }
    part = np.repeat(np.arange(len(parts)), [len(each.units) for each in parts])
    return replace(parts[0], units=[unit for each in parts for unit in each.units], part=part, **joined)


def partitions(folder: Path, count: int, settings: Sequence[str], sensors: Sequence[str]) -> list[Partition]:
    return [Partition(part_path(folder, number), list(settings), list(sensors)) for number in range(count)]


def select(files: list[Partition], part: Ints, units: Ints) -> list[tuple[Partition, Ints]]:
    """The partitions that hold `units` (ascending places in the catalogue), with their places in each."""
    within = units - np.searchsorted(part, part[units])
    return [(files[each], within[part[units] == each]) for each in np.unique(part[units])]
