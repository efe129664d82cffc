"""The files that make up a folder's table, and the columns that their folders' names hold."""

import json
import re
from collections import deque
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import pyarrow as pa

from wearline.core.errors import InputError
from wearline.core.notices import Notice, warning
from wearline.storage.files import is_hidden

_SUFFIX = re.compile(r"(\.(csv|tsv|tab|txt|dat|lvm|parquet|parq|pq|xlsx|xlsm|xls|ods|gz))?", re.IGNORECASE)
_EXPORT = "Export its current rows as plain Parquet or CSV files, to a folder of their own"
_HARMLESS = {"timestampNtz", "vacuumProtocolCheck", "deletionVectors", "columnMapping"}  # checked one by one


def table_files(folder: Path) -> list[Path]:
    """The tables in and below a folder. Of a Delta table, only those that its log lists as current."""
    files = [
        file
        for file in sorted(_files_below(folder))
        if _SUFFIX.fullmatch(file.suffix)
        and file.stem.lower() not in ("readme", "license", "licence")
        and not is_hidden(file.name)
    ]
    current = cache(_current_files)

    def is_current(file: Path) -> bool:
        logs = (current(parent) for parent in file.resolve().parent.joinpath("_").parents)
        return all(file.resolve() in listed for listed in logs if listed is not None)

    return [file for file in files if is_current(file)]


def _files_below(folder: Path) -> Iterator[Path]:
    """Links are followed last, and no folder is entered twice, so they neither loop nor repeat rows."""
    seen = set(folder.resolve().parents)
    waiting = deque([folder])
    while waiting:
        current = waiting.popleft()
        if current.resolve() in seen:
            continue
        seen.add(current.resolve())
        for path in sorted(current.iterdir()):
            if path.is_file():
                yield path
            elif path.is_dir() and ("=" in path.name or not is_hidden(path.name)):
                waiting.insert(len(waiting) if path.is_symlink() else 0, path)


def link_notices(path: Path, folder: Path) -> list[Notice]:
    """DVC does not look behind a link that lies inside a folder."""
    links = [step for step in path.relative_to(folder).parents[:-1] if (folder / step).is_symlink()]
    text = "DVC does not see changes behind the link {}; run `dvc repro --force` after one, or copy the files"
    return [warning("linked_folder", text.format(link.as_posix())) for link in links]


def partition_values(path: Path, folder: Path) -> dict[str, str]:
    """What the Hive folders between `folder` and the file say, such as `site=north`; "" for a null."""
    names = [name for name in path.relative_to(folder).parent.parts if "=" in name] if path != folder else []
    if not names:
        return {}
    import pyarrow.dataset as datasets  # slow to import

    keys = [unquote(name.partition("=")[0]) for name in names]
    partitioning = datasets.HivePartitioning(pa.schema([(key, pa.string()) for key in keys]))
    values = datasets.get_partition_keys(partitioning.parse("/".join(names) + "/"))
    return {key: values.get(key) or "" for key in keys}


def _current_files(folder: Path) -> set[Path] | None:
    """None unless the folder is a versioned table, whose old files lie beside the current ones."""
    for name, sign in (("Iceberg", "metadata/*.metadata.json"), ("Hudi", ".hoodie")):
        if any(folder.glob(sign)):
            cause = f"this is an {name} table, whose files include rows that were deleted or replaced"
            raise InputError(cause, _EXPORT, file=folder)
    if not (folder / "_delta_log").is_dir():
        return None
    try:
        added = _replay(folder / "_delta_log")
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, OSError, pa.ArrowException):
        raise InputError("the Delta table's log is damaged or incomplete", _EXPORT, file=folder) from None
    files = set()
    for name, entry in added.items():
        file = (folder / name).resolve()
        if entry.get("deletionVector"):
            raise InputError("the Delta table marks rows as deleted within its files", _EXPORT, file=folder)
        if not (file.is_relative_to(folder) and file.is_file()):
            raise InputError(f"the Delta table's log lists {name!r}, which is not here", _EXPORT, file=folder)
        if set(dict(entry.get("partitionValues") or {})) - set(partition_values(file, folder)):
            raise InputError("the Delta table keeps some columns only in its log", _EXPORT, file=folder)
        files.add(file)
    return files


def _replay(log: Path) -> dict[str, dict[str, Any]]:
    """The files that the log's commits have added and not removed, from its start or its last checkpoint."""
    import pyarrow.parquet as pq

    commits = {int(file.stem): file for file in log.glob("*.json") if file.stem.isdigit()}
    start = 0
    actions = []
    if 0 not in commits:
        checkpoint = max(log.glob("[0-9]*.checkpoint.parquet"))
        start = int(checkpoint.name.split(".")[0]) + 1
        actions = pq.ParquetFile(checkpoint).read().to_pylist()
    for version in range(start, max(commits, default=-1) + 1):
        actions += map(json.loads, filter(str.strip, commits[version].read_text("utf-8").splitlines()))
    added = {}
    for action in actions:
        features = set((action.get("protocol") or {}).get("readerFeatures") or ()) - _HARMLESS
        settings = dict((action.get("metaData") or {}).get("configuration") or {})
        if features or settings.get("delta.columnMapping.mode", "none") != "none":
            cause = f"the Delta table uses {', '.join(sorted(features)) or 'column mapping'}"
            raise InputError(cause, _EXPORT, file=log.parent)
        if entry := action.get("add"):
            added[unquote(entry["path"])] = entry
        elif entry := action.get("remove"):
            name = unquote(entry["path"])
            if name in added and added[name].get("deletionVector") == entry.get("deletionVector"):
                del added[name]
    return added
