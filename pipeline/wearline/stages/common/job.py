"""A study's place in the project, and the files that all kinds pass between stages."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path
from typing import Any, TypeVar

from wearline.core.errors import InputError
from wearline.params.base import Study
from wearline.storage.files import read_json, write_json

AnyStudy = TypeVar("AnyStudy", bound=Study)


@dataclass(frozen=True)
class Job:
    """One study in the project at `root`."""

    kind: str
    name: str
    root: Path = Path()

    @property
    def processed(self) -> Path:
        return self.root / "data" / "processed" / self.kind / self.name

    @property
    def links(self) -> Path:
        return self.root / "data" / "processed" / "links" / self.kind / self.name

    @property
    def models(self) -> Path:
        return self.root / "models" / self.kind / self.name

    @property
    def reports(self) -> Path:
        return self.root / "reports" / self.kind / self.name

    def locate(self, study: Study, key: str, name: str | None, guesses: Sequence[str] = ()) -> Path | None:
        """The path that params key `key` names inside the study's folder, else the one that a glob finds."""
        data = self.data(study)
        if name is None:
            inside = data.iterdir() if data.is_dir() else ()
            found = {path for path in inside for pattern in guesses if fnmatch(path.name.lower(), pattern)}
            if len(found) > 1:
                names = ", ".join(sorted(path.name for path in found)[:5])
                raise InputError(
                    f"several files could be `{key}`: {names}", f"Name one in `{key}`", file=data
                )
            return found.pop() if found else None
        if data.is_file():
            if name == data.name:
                return data
            cause = f"`{key}` names a file inside `data`, which is not a folder"
            raise InputError(cause, "Put the study's files in a folder and point `data` at it", file=data)
        if Path(name).is_absolute() or ".." in Path(name).parts:
            cause = f"`{key}` lies outside the study's folder, where DVC would not see it change"
            raise InputError(cause, f"Move it into {data}", file=name)
        if not (data / name).exists():
            present = ", ".join(sorted(path.name for path in data.iterdir())[:12]) or "nothing"
            remedy = f"Correct `{key}`; the folder holds {present}"
            raise InputError("the file does not exist", remedy, file=data / name)
        return data / name

    def data(self, study: Study) -> Path:
        """The study's file or folder."""
        data = self.root / study.data
        if not data.exists():
            remedy = f"Correct `{self.kind}.{self.name}.data`; it is relative to the project folder"
            raise InputError("the file or folder does not exist", remedy, file=data)
        if self.processed.resolve().is_relative_to(data.resolve()):
            remedy = "Move the study's files to a folder of their own, such as data/raw/NAME"
            raise InputError("the folder holds the pipeline's own output", remedy, file=data)
        return data

    def save_inputs(self, study: Study, files: Iterable[Path], notes: Sequence[str]) -> list[str]:
        """Record the validated params, the hashes of the data and the reader's notes. Returns the hashes."""
        base = self.data(study) if self.data(study).is_dir() else self.data(study).parent
        hashes = {path.relative_to(base).as_posix(): file_hash(path) for path in files}
        params = study.model_dump(mode="json", exclude_unset=True)
        write_json(self.processed / "inputs.json", {"params": params, "files": hashes, "notes": notes})
        return list(hashes.values())

    def load_inputs(self, schema: type[AnyStudy]) -> tuple[AnyStudy, dict[str, str], list[str]]:
        """The study, its files' SHA-256 by name, and the reader's notes."""
        inputs = read_json(self.processed / "inputs.json")
        return schema.model_validate(inputs["params"]), inputs["files"], inputs["notes"]

    def save_results(self, summary: dict[str, Any], details: dict[str, Any]) -> None:
        """Write summary.json, the public result, and details.json, which only the report reads."""
        summary = summary | {"warnings": list(dict.fromkeys(summary["warnings"]))}
        write_json(self.reports / "summary.json", summary)
        write_json(self.reports / "details.json", details, indent=None)


def file_hash(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
