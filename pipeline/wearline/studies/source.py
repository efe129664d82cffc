"""Where a study's tables are, and what reading them gives."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatch
from pathlib import Path
from typing import Any, Generic, TypeVar

from wearline.core.errors import InputError
from wearline.core.notices import Notice, listed
from wearline.kinds import KINDS
from wearline.mapping import proposal
from wearline.params.base import Study
from wearline.storage.files import is_hidden

Data = TypeVar("Data")


@dataclass(frozen=True)
class Reading(Generic[Data]):
    """A study's validated data, and what to tell about how they were read."""

    data: Data
    files: list[Path]
    notices: list[Notice]  # on whatever was assumed or left out
    understood: list[str]  # what `wearline check` prints before the notices
    time_unit: str | None = None  # as the headers state it
    mapping: proposal.Mapping = field(default_factory=proposal.Mapping)  # what was guessed

    def lines(self) -> list[str]:
        assumed = [f"assumed: {choice.explained()}" for choice in self.mapping.choices]
        told = [str(notice) for notice in self.notices if notice.code != "assumed_mapping"]
        return [*self.understood, *assumed, *told]

    def refuse_questions(self) -> None:
        if questions := [notice.text for notice in self.notices if notice.key]:
            raise InputError("\n".join(questions))


@dataclass(frozen=True)
class Source:
    """Paths in params are relative to `root`, unless the key's table is `given` from elsewhere."""

    label: str  # KIND.NAME
    root: Path = Path()
    given: Mapping[str, Path] = field(default_factory=dict)
    scratch: Path = Path()  # where a reader puts data that are too large to hand back
    models: Path | None = None  # the folder of the study's present model, in a project
    thorough: bool = False  # whether to take the time to describe and propose all that training will find

    def read(self, study: Study) -> Reading[Any]:
        """By the kind's reader, with the notices of its mapping."""
        reading: Reading[Any] = KINDS[self.label.partition(".")[0]].load("read")(study, self)
        notices = [*reading.mapping.notices, *reading.notices, *reading.mapping.assumptions()]
        reading = replace(reading, notices=list(dict.fromkeys(notices)))
        if not study.guess:
            reading.refuse_questions()
        return reading

    def data(self, study: Study) -> Path:
        """The study's file or folder."""
        data = self.given.get("data", self.root / study.data)
        if not data.exists():
            remedy = f"Correct `{self.label}.data`; it is relative to the project folder"
            raise InputError("the file or folder does not exist", remedy, file=data)
        return data

    def locate(self, study: Study, key: str, name: str | None, guesses: Sequence[str] = ()) -> Path | None:
        """The path that params key `key` names inside the study's folder, else the one that a glob finds."""
        if key in self.given:
            return self.given[key]
        data = self.data(study)
        if name is None:
            guesses = guesses if study.guess else ()
            inside = [path for path in data.iterdir() if not is_hidden(path.name)] if data.is_dir() else []
            found = {path for path in inside for pattern in guesses if fnmatch(path.name.lower(), pattern)}
            if len(found) > 1:
                names = listed(sorted(path.name for path in found), show=str)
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
            present = listed(sorted(path.name for path in data.iterdir()), 12, str) or "nothing"
            remedy = f"Correct `{key}`; the folder holds {present}"
            raise InputError("the file does not exist", remedy, file=data / name)
        return data / name

    def hashes(self, study: Study, files: Sequence[Path]) -> dict[str, str]:
        """Each file's SHA-256, by its name inside the study's folder."""
        data = self.data(study)
        base = data if data.is_dir() else data.parent
        return {
            (path.relative_to(base) if path.is_relative_to(base) else path).as_posix(): file_hash(path)
            for path in files
        }


def file_hash(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
