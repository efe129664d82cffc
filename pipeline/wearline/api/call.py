"""Turn a call's DataFrames, paths and results into the params, files and links that a study runs on."""

import hashlib
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd
from threadpoolctl import threadpool_limits

from wearline.api.results import StudyResult, evidence_of
from wearline.core.errors import InputError
from wearline.kinds import KINDS
from wearline.params.load import parse_study
from wearline.report.page import Entry
from wearline.studies.evidence import UnitOutlook, linking
from wearline.studies.findings import Context, Findings, Model, Summary
from wearline.studies.source import Reading, Source
from wearline.tables.frames import write_frame


@dataclass
class Call:
    """One call of a study. DataFrames are written to `scratch`, so that the one reader reads them too."""

    kind: str
    name: str | None
    scratch: Path
    given: dict[str, Path] = field(default_factory=dict)
    links: dict[str, StudyResult[Any, Any]] = field(default_factory=dict)
    _frames: dict[int, Path] = field(default_factory=dict)  # so that none is written twice

    def parse(self, data: Any, keys: Mapping[str, Any]) -> tuple[Any, Source]:
        """The validated params, and where their tables are."""
        keys = {key: value for key, value in keys.items() if value is not None}
        folder = Path(data) if isinstance(data, str | PathLike) and Path(data).is_dir() else None
        outside = [key for key in KINDS[self.kind].tables if _is_outside(keys.get(key), folder)]
        if outside and data is not None and (own := self._key_of(data, folder, keys)):
            keys[own] = data
            outside = [own, *outside]
        if data is None and not outside:
            raise InputError(f"{self.kind}: no data were given", "Pass a DataFrame or a path")
        keys["data"] = keys[outside[0]] if data is None else data
        keys |= {key: self.give(key, keys[key]) for key in (*outside, "data")}
        entry = {key: self._plain(value, key, folder) for key, value in keys.items()}
        study = parse_study(self.kind, entry, self.kind)
        for link in study.links():
            if link not in self.links or link.partition(".")[0] not in study.may_link():
                remedy = f"Pass the result of a study of one of these kinds: {', '.join(study.may_link())}"
                raise InputError(f"{link!r} is not a study that this one can link to", remedy)
        return study, Source(self.kind, given=self.given, scratch=self.scratch)

    def context(self, study: Any, source: Source, reading: Reading[Any]) -> Context:
        hashes = source.hashes(study, reading.files)
        files = {name.removeprefix(f"{self.scratch.as_posix()}/"): digest for name, digest in hashes.items()}
        # Unnamed studies are told apart by what they were made from.
        digest = hashlib.sha256(repr((files, study.model_dump())).encode()).hexdigest()
        self.name = self.name or f"study_{digest[:6]}"
        links = {}
        for label in study.links():
            with linking(f"{self.kind}.{self.name}", label):
                uses = [link for link in study.uses() if link.source == label]
                links[label] = evidence_of(self.links[label], uses, study.seed)
        return Context.of(f"{self.kind}.{self.name}", study, files, reading.notices, reading.time_unit, links)

    def result(
        self,
        study: Any,
        context: Context,
        findings: Findings[Summary, Any, Model],
        tables: Mapping[str, Any],
        outlook: Callable[[int, str], UnitOutlook],
    ) -> StudyResult[Summary, Model]:
        entry = Entry(self.kind, str(self.name), study, context.files, findings.summary, findings.details)
        return StudyResult(context.label, findings.model, entry, findings.evidence, tables, outlook)

    def _key_of(self, data: Any, folder: Path | None, keys: Mapping[str, Any]) -> str | None:
        """The table that `data` stands for beside other tables; none if it is a folder of several."""
        if folder and (self.kind != "fleets" or any(folder.glob("[Tt]rain*"))):
            return None
        is_tree = isinstance(data, str | PathLike) and Path(data).suffix.lower() in (".xml", ".opsa", ".mef")
        wanted = ("structure",) if is_tree else KINDS[self.kind].tables[: 2 if self.kind == "growth" else 1]
        return next((key for key in wanted if key not in keys), None)

    def give(self, key: str, table: Any) -> str:
        """Note where a key's table is, and return what params say of it."""
        if isinstance(table, pd.DataFrame | pd.Series):
            if id(table) not in self._frames:
                self._frames[id(table)] = self.scratch / f"{key} (DataFrame)"
                write_frame(self._frames[id(table)], pd.DataFrame(table))
            self.given[key] = self._frames[id(table)]
            return self.given[key].name
        if not isinstance(table, str | PathLike):
            raise InputError(f"`{key}` is a {type(table).__name__}", "Pass a DataFrame or a path")
        if not Path(table).exists():
            raise InputError("the file or folder does not exist", f"Correct `{key}`", file=table)
        self.given[key] = Path(table)
        return str(table)

    def _plain(self, value: Any, key: str, folder: Path | None) -> Any:
        """A value as params.yaml would hold it."""
        if isinstance(value, StudyResult):
            if self.links.setdefault(value.name, value) is not value:
                raise InputError(f"two linked studies are called {value.name}", "Give each its own `name`")
            return value.name
        if key.startswith("designs.") and key.endswith(".causes") and _is_outside(value, folder):
            return self.give(key, value)
        if isinstance(value, Mapping):
            return {name: self._plain(item, f"{key}.{name}", folder) for name, item in value.items()}
        if isinstance(value, list | tuple | range):
            return [self._plain(item, key, folder) for item in value]
        if isinstance(value, PathLike):
            return str(value)
        return value.tolist() if hasattr(value, "tolist") else value


def _is_outside(value: object, folder: Path | None) -> bool:
    """Whether a key's value is a table, other than the name of a file in the study's folder."""
    if not isinstance(value, str | PathLike):
        return isinstance(value, pd.DataFrame | pd.Series)
    return folder is None or (
        Path(value).exists() and (Path(value).is_absolute() or not (folder / value).exists())
    )


@contextmanager
def calling(kind: str, name: str | None) -> Iterator[Call]:
    """A call with its scratch folder. One thread, as in the pipeline, keeps the last digits the same."""
    with TemporaryDirectory(prefix="wearline-") as scratch, threadpool_limits(1):
        try:
            yield Call(kind, name, Path(scratch))
        except InputError as error:
            if error.file:  # the caller has no params.yaml, and never saw the scratch folder
                error.file = error.file.removeprefix(scratch + os.sep).removeprefix("params.yaml") or None
            raise
