"""What a study's folder holds, and the choice of one of its files for a key."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from wearline.core.errors import InputError
from wearline.core.names import natural_order, words
from wearline.core.notices import listed
from wearline.params.base import ReadOptions, Section
from wearline.project.adding.keys import Entry
from wearline.tables import Table, read_pieces
from wearline.tables.columns import Columns
from wearline.tables.parts import is_hidden, table_files

_GLIMPSE = 5_000  # rows, which are enough to tell what a table is


@dataclass(eq=False)
class Item:
    """A table, or a folder of parts."""

    path: Path
    options: ReadOptions

    @cached_property
    def words(self) -> str:
        return name_words(self.path.name)

    @property
    def stem(self) -> str:
        """What numbered files share, such as test_1 and test_2, or Hive folders such as site=north."""
        return re.sub(r"\d+", "", name_words(self.path.name.partition("=")[0]))

    def is_called(self, pattern: str) -> bool:
        return bool(re.search(rf"(^|_)({pattern})s?(_|$)", self.words))

    @cached_property
    def table(self) -> Table | None:
        """Its first rows. What cannot be read is left for the study's reader to explain."""
        try:
            return next(read_pieces(self.path, self.options, _GLIMPSE), None) if self.path.is_file() else None
        except InputError:
            return None

    def columns_for(self, block: Section, *roles: str) -> list[str]:
        """Its columns that are named like any of these roles."""
        if self.table is None:
            return []
        try:
            columns = Columns(self.table, block, only=roles)
            return [*columns.found.values(), *(c for role in roles for c in columns.candidates(role))]
        except InputError:
            return []


@dataclass
class Folder:
    """`keys` starts as those that the user gave, and gains the files' roles. `free` files have none."""

    path: Path
    study: str
    keys: Entry
    free: list[Item] = field(init=False)

    def __post_init__(self) -> None:
        tops = {file.relative_to(self.path).parts[0] for file in table_files(self.path)}
        named = [Path(value).parts[:1] for value in self.keys.values() if isinstance(value, str)]
        options = ReadOptions.model_validate(self.keys.get("read", {}))
        self.free = [
            Item(self.path / name, options)
            for name in sorted(tops, key=natural_order)
            if (name,) not in named
        ]

    def files_ending(self, *endings: str) -> list[str]:
        inside = sorted(path for path in self.path.iterdir() if path.is_file() and not is_hidden(path.name))
        return [path.name for path in inside if path.suffix.lower() in endings]

    def choose(self, key: str, items: Sequence[Item], like: str = "") -> None:
        """Give the key its one file. Of several, that whose name holds `like` or the study's name."""
        if key in self.keys or not items:
            return
        for mark in filter(None, (like, name_words(self.study))):
            holding = [item for item in items if f"_{mark}_" in f"_{item.words}_"]
            items = holding if len(holding) == 1 else items
        if len(items) > 1:
            cause = f"several files could be `{key}`: {names_of(items)}"
            raise InputError(cause, f"Name one in `{key}`", file=self.path)
        self.keys[key] = items[0].path.name
        self.free.remove(items[0])


def name_words(name: str) -> str:
    """A file's name without its endings, such as `in_service_2` for InService2.csv.gz."""
    stem = re.sub(r"(\.[A-Za-z]+)+$", "", name)
    return "_".join(words(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z])(?=\d)", " ", stem)))


def names_of(items: Sequence[Item]) -> str:
    return listed((item.path.name for item in items), 8, str)
