"""The files and sheets that hold a fleet's readings, and the unit that each stands for if it names none."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from wearline.core.errors import InputError
from wearline.core.names import clean_text, matching, natural_order, plain_name
from wearline.core.notices import Notice, note
from wearline.params.base import ReadOptions
from wearline.records.patterns import by_unit, split_name
from wearline.tables import Table, list_parts, read_pieces
from wearline.tables.reader import sheet_names

_MONTH = r"(19|20)\d\d[-_][01]\d"
_CHUNK = re.compile(rf"part-\d{{5}}.*|[0-9a-f-]{{32,}}|{_MONTH}([-_][0-3]\d)?|data|readings", re.I)
# These may also be serial numbers, so they divide a unit's rows only beside a name that repeats.
_PERIOD = re.compile(r"(19|20)\d\d([01]\d([0-3]\d)?|[-_]?q[1-4])?|(part|chunk)[-_.]?\d+", re.I)
_DAY = r"(19|20)\d\d[-_.]?[01]\d[-_.]?[0-3]\d|[0-3]?\d[-_.][0-3]?\d[-_.](19|20)?\d\d"
_DATE = rf"(({_DAY})([-_ T][0-2]\d([-_.h]?[0-5]\d){{1,2}})?|{_MONTH})"
_DATED_START = re.compile(rf"^{_DATE}[-_ ]+")
_DATED_END = re.compile(rf"[-_ ]{_DATE}")
# Hive folders that only divide the rows, and say nothing of the unit.
SLICING = re.compile(r"(\w+_)?(date|dt|ds|year|yr|quarter|month|week|day|hour|period|bucket|shard|chunk)")
_PROSE = re.compile(r"notes?|read_?me|info|about|legend|summary|overview|index|contents|meta_?data")


@dataclass(frozen=True)
class Part:
    path: Path
    folder: Path  # below which Hive folders are columns
    options: ReadOptions  # with its sheet
    unit: str | None  # None for a name such as part-00003, which is no unit's
    alone: bool = False  # whether it is all of its table
    among_sheets: bool = False
    pattern: str | None = None  # for its headings

    @property
    def name(self) -> str:
        """Within its folder, for messages."""
        name = self.path.name if self.path == self.folder else self.path.relative_to(self.folder).as_posix()
        return f"{name}, sheet {self.options.sheet}" if self.among_sheets else name

    def unit_of(self, table: Table) -> str:
        """A file that is called after its sensor, as P-101/vibration.csv is, belongs to its folder's unit."""
        outer, _, last = str(self.unit).rpartition("/")
        return outer if outer and table.has_header and matching(last, table.columns) else str(self.unit)

    @property
    def place(self) -> str:
        """In full, for errors."""
        return f"{self.path}, sheet {self.options.sheet}" if self.among_sheets else str(self.path)

    def tables(self, rows: int) -> Iterator[Table]:
        try:
            for table in read_pieces(self.path, self.options, rows, self.folder):
                yield from by_unit(table, self.pattern) if self.pattern else [table]
        except InputError as error:
            raise self.placed(error) from None

    def placed(self, error: InputError) -> InputError:
        """The error, naming the sheet too."""
        error.file = self.place
        return error


def find_parts(
    path: Path,
    options: ReadOptions,
    others: Sequence[Path] = (),
    numbered: bool = False,
    pattern: str | None = None,
) -> tuple[list[Part], list[Notice]]:
    """The parts at `path`, but for those of `others`, and notices. If `numbered`, part 2 comes before 10."""
    apart = {file.resolve() for other in others for file in list_parts(other)}
    files = [file for file in list_parts(path) if not apart or file.resolve() not in apart]
    if not files:
        raise InputError("there are no readings here", "Name the file or folder of readings", file=path)
    if numbered:
        files.sort(key=lambda file: natural_order(file.as_posix()))
    parts = []
    notices = []
    for file, stem in zip(files, _unit_names(files, path, pattern), strict=True):
        sheets = [] if options.sheet else sheet_names(file)
        kept = [sheet for sheet in sheets if not _PROSE.fullmatch(plain_name(sheet))] or sheets
        notices += [
            note("unused_sheet", f"{file.name}: sheet {sheet!r} was not used.")
            for sheet in sheets
            if sheet not in kept
        ]
        for sheet in kept if len(sheets) > 1 else [options.sheet]:
            unit = stem
            if len(kept) > 1:
                unit = f"{stem}/{clean_text(sheet or '')}" if len(files) > 1 else clean_text(sheet or "")
            own = options.model_copy(update={"sheet": sheet})
            parts.append(Part(file, path, own, unit, among_sheets=len(kept) > 1, pattern=pattern))
    return (parts if len(parts) > 1 else [replace(parts[0], alone=True)]), notices


def _unit_names(files: list[Path], folder: Path, pattern: str | None) -> list[str | None]:
    """By the pattern. Else each stem, with its folders where stems repeat, less what names a period."""
    stems = [Path(file.name.removesuffix(".gz")).stem for file in files]
    if pattern and "{sensor}" not in pattern:
        return [
            _unit_by(pattern, file, file.relative_to(folder).parent / stem)
            for file, stem in zip(files, stems, strict=True)
        ]
    if pattern and all(found := [split_name(pattern, stem) for stem in stems]):
        return [each[0] for each in found if each]
    undated = [_undated(stem) for stem in stems]
    in_folders = len({file.parent for file in files}) > 1
    if len(set(undated)) < len(stems) and (in_folders or len(set(undated)) > 1):
        stems = undated
    repeated = len(set(stems)) < len(stems)
    names = []
    for file, stem in zip(files, stems, strict=True):
        folders = file.relative_to(folder).parent.parts
        keyed = [step.rpartition("=") for step in folders]
        steps = [value for key, _, value in keyed if not SLICING.fullmatch(plain_name(key))]
        if not (_CHUNK.fullmatch(stem) or (repeated and len(set(stems)) == 1)):
            steps = [*(step for step in steps if step != stem), stem] if repeated else [stem]
        lasting = [step for step in steps if not (_PERIOD.fullmatch(step) or _CHUNK.fullmatch(step))]
        names.append(clean_text("/".join(lasting or steps)) or None)
    return names


def _undated(stem: str) -> str:
    """Without a date at either end. Of CS2_35_8_17_10, that is the last three numbers."""
    for at in reversed(range(1, len(stem))):
        if _DATED_END.fullmatch(stem, at):
            return stem[:at]
    return _DATED_START.sub("", stem)


def _unit_by(pattern: str, file: Path, name: Path) -> str:
    found = split_name(pattern, name.as_posix() if "/" in pattern else name.name)
    if found is None:
        raise InputError(
            f"the file's name does not fit {pattern!r}", "Correct `pattern`, or the name", file=file
        )
    return clean_text(found[0])


def names_a_day(file: Path) -> bool:
    return re.search(_DAY, file.name) is not None
