"""The files and sheets that hold a fleet's readings, and the unit that each stands for if it names none."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from wearline.core.errors import InputError
from wearline.core.names import clean_text, natural_order, plain_name
from wearline.params.base import ReadOptions
from wearline.tables import Table, list_parts, read_pieces
from wearline.tables.reader import sheet_names

_CHUNK = re.compile(r"part-\d{5}.*|[0-9a-f-]{32,}|(19|20)\d\d[-_][01]\d([-_][0-3]\d)?|data|readings", re.I)
_PROSE = re.compile(r"notes?|read_?me|info|about|legend|summary|overview|index|contents|meta_?data")


@dataclass(frozen=True)
class Part:
    path: Path
    folder: Path  # below which Hive folders are columns
    options: ReadOptions  # with its sheet
    unit: str | None  # None for a name such as part-00003, which is no unit's
    alone: bool = False  # whether it is all of its table
    among_sheets: bool = False

    @property
    def name(self) -> str:
        """Within its folder, for messages."""
        name = self.path.name if self.path == self.folder else self.path.relative_to(self.folder).as_posix()
        return f"{name}, sheet {self.options.sheet}" if self.among_sheets else name

    @property
    def place(self) -> str:
        """In full, for errors."""
        return f"{self.path}, sheet {self.options.sheet}" if self.among_sheets else str(self.path)

    def tables(self, rows: int) -> Iterator[Table]:
        try:
            yield from read_pieces(self.path, self.options, rows, self.folder)
        except InputError as error:
            raise self.placed(error) from None

    def placed(self, error: InputError) -> InputError:
        """The error, naming the sheet too."""
        error.file = self.place
        return error


def find_parts(
    path: Path, options: ReadOptions, others: Sequence[Path] = (), numbered: bool = False
) -> tuple[list[Part], list[str]]:
    """The parts at `path`, but for those of `others`, and notes. If `numbered`, part 2 comes before 10."""
    apart = {file.resolve() for other in others for file in list_parts(other)}
    files = [file for file in list_parts(path) if not apart or file.resolve() not in apart]
    if not files:
        raise InputError("there are no readings here", "Name the file or folder of readings", file=path)
    if numbered:
        files.sort(key=lambda file: natural_order(file.as_posix()))
    parts, notes = [], []
    for file, stem in zip(files, _unit_names(files, path), strict=True):
        sheets = [] if options.sheet else sheet_names(file)
        kept = [sheet for sheet in sheets if not _PROSE.fullmatch(plain_name(sheet))] or sheets
        notes += [f"{file.name}: sheet {sheet!r} was not used." for sheet in sheets if sheet not in kept]
        for sheet in kept if len(sheets) > 1 else [options.sheet]:
            unit = f"{stem}/" * (len(files) > 1) + clean_text(sheet or "") if len(kept) > 1 else stem
            own = options.model_copy(update={"sheet": sheet})
            parts.append(Part(file, path, own, unit, among_sheets=len(kept) > 1))
    return (parts if len(parts) > 1 else [replace(parts[0], alone=True)]), notes


def _unit_names(files: list[Path], folder: Path) -> list[str | None]:
    """Each file's stem, with its folders where stems repeat. A month's file is of its folder's unit."""
    stems = [Path(file.name.removesuffix(".gz")).stem for file in files]
    repeated = len(set(stems)) < len(stems)
    names = []
    for file, stem in zip(files, stems, strict=True):
        folders = file.relative_to(folder).parent.parts
        steps = [step.rpartition("=")[2] for step in folders]
        if _CHUNK.fullmatch(stem) or (repeated and len(set(stems)) == 1):
            names.append(clean_text("/".join(steps)) or None)
        else:
            names.append(clean_text("/".join([*steps, stem]) if repeated else stem))
    return names
