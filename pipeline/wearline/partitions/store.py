"""Validated histories on disk: Parquet partitions of whole units, and a catalogue of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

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
    """What is known of every unit without reading its rows. Units are in natural order."""

    units: list[str]
    part: Ints
    first: Floats
    ages: Floats
    counts: Ints
    failed: Flags
    setting_names: list[str]
    sensor_names: list[str]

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

        failed = arrow.flags(table["failed"])[np.cumsum(counts) - 1]
        settings, sensors = matrix(self.setting_names), matrix(self.sensor_names)
        time = arrow.floats(table["time"])
        return Histories(
            units, counts, failed, time, settings, sensors, self.setting_names, self.sensor_names
        )


def part_path(folder: Path, number: int) -> Path:
    return folder.resolve() / f"part-{number:05}.parquet"


def write_partition(path: Path, histories: Histories) -> None:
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
    schema = pa.schema([pa.field(name, each.type, nullable=False) for name, each in columns.items()])
    table = pa.Table.from_arrays(list(columns.values()), schema=schema)
    with replacing(path) as scratch:
        pq.write_table(table, scratch, compression="none", use_dictionary=["unit"], write_statistics=False)


def partitions(folder: Path, count: int, settings: Sequence[str], sensors: Sequence[str]) -> list[Partition]:
    return [Partition(part_path(folder, number), list(settings), list(sensors)) for number in range(count)]


def select(files: list[Partition], part: Ints, units: Ints) -> list[tuple[Partition, Ints]]:
    """The partitions that hold `units` (ascending places in the catalogue), with their places in each."""
    within = units - np.searchsorted(part, part[units])
    return [(files[each], within[part[units] == each]) for each in np.unique(part[units])]
