"""A study's notices as its section shows them: ranked, alike ones as one, inherited ones by a pointer."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from wearline.core.notices import RANKS, Notice, Rank, listed, texts
from wearline.results.common import Labelled

_MOST_SUBJECTS = 8  # that one line names


@dataclass(frozen=True)
class Line:
    rank: Rank
    text: str
    fold: str = ""  # the title over `each`
    each: Sequence[str] = ()  # the sentences that it stands for, if it does not say all that they do


@dataclass(frozen=True)
class Pointer:
    """To the section of the study where inherited warnings arose."""

    source: str  # KIND.NAME
    count: int  # of the lines that they make there
    critical: int  # among those

    @property
    def rank(self) -> Rank:
        return "critical" if self.critical else "warning"


@dataclass(frozen=True)
class Arranged:
    warnings: list[Line]  # critical ones first
    pointers: list[Pointer]
    notes: list[Line]

    @property
    def critical(self) -> bool:
        return any(each.rank == "critical" for group in (self.warnings, self.pointers) for each in group)


def doubted(summary: Labelled) -> bool:
    """Whether a warning arose in the study itself."""
    return any(each["rank"] != "note" and not each["source"] for each in summary["notices"])


def arrange(notices: Sequence[Notice], on_page: Mapping[str, Sequence[Notice]]) -> Arranged:
    """`on_page` has the notices of each study on the page. Only what stands there gives way to a pointer."""
    here: list[Notice] = []
    elsewhere: dict[str, dict[Notice, None]] = {}  # each once, though it can come by several links
    for notice in notices:
        original = next((each for each in on_page.get(notice.source, ()) if notice.repeats(each)), None)
        if original is None:
            here.append(notice)
        elif notice.rank != "note":
            elsewhere.setdefault(notice.source, {})[original] = None
    pointers = []
    for source, originals in elsewhere.items():
        there = _lines([*originals])
        pointers.append(Pointer(source, len(there), sum(line.rank == "critical" for line in there)))
    lines = _lines(here)
    return Arranged(
        [line for line in lines if line.rank != "note"],
        pointers,
        [line for line in lines if line.rank == "note"],
    )


def _lines(notices: Sequence[Notice]) -> list[Line]:
    """By rank, and within a rank a study's own first."""
    alike: dict[tuple[str, str, str], list[Notice]] = {}
    for notice in sorted(notices, key=lambda each: (RANKS.index(each.rank), bool(each.source))):
        said = notice.gist if notice.subject else notice.text
        alike.setdefault((notice.rank, notice.source, said), []).append(notice)
    return [_as_one(group) for group in alike.values()]


def _as_one(group: list[Notice]) -> Line:
    first, *others = sorted(group, key=lambda each: -each.size)
    if not others:
        return Line(first.rank, first.text)
    if first.size:
        return Line(first.rank, first.text, f"Likewise {_subjects(others)}", texts(others))
    text = f"{_subjects(group)}: {first.gist}"
    if first.source:
        text = f"From {first.source}: {text}"
    if len(group) <= _MOST_SUBJECTS and all(each.text.endswith(first.gist) for each in group):
        return Line(first.rank, text)
    return Line(first.rank, text, f"Each of the {len(group)}", texts(group))


def _subjects(group: list[Notice]) -> str:
    return listed((each.subject for each in group), _MOST_SUBJECTS, str)
