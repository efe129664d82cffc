"""A study's warnings as its section shows them: ranked, alike ones as one, inherited ones by a pointer."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from wearline.core.remarks import RANKS, Rank
from wearline.results.common import Remark, Remarked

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
class Remarks:
    warnings: list[Line]  # critical ones first
    pointers: list[Pointer]
    notes: list[Line]

    @property
    def critical(self) -> bool:
        return any(each.rank == "critical" for group in (self.warnings, self.pointers) for each in group)


def doubted(details: Remarked) -> bool:
    """Whether a warning arose in the study itself."""
    return any(each["rank"] != "note" and not each["source"] for each in details["remarks"])


def arrange(remarks: Sequence[Remark], on_page: Mapping[str, Sequence[str]]) -> Remarks:
    """`on_page` has the warnings of each study on the page. Only what stands there gives way to a pointer."""
    here: list[Remark] = []
    elsewhere: dict[str, dict[str, Remark]] = {}  # by source and sentence, as one can come by several links
    for remark in remarks:
        stands = (each for each in on_page.get(remark["source"], ()) if remark["text"].endswith(f": {each}"))
        if (sentence := next(stands, None)) is None:
            here.append(remark)
        elif remark["rank"] != "note":
            elsewhere.setdefault(remark["source"], {})[sentence] = remark
    pointers = [
        Pointer(source, len(lines), sum(line.rank == "critical" for line in lines))
        for source, inherited in elsewhere.items()
        for lines in [_lines([*inherited.values()])]
    ]
    lines = _lines(here)
    return Remarks(
        [line for line in lines if line.rank != "note"],
        pointers,
        [line for line in lines if line.rank == "note"],
    )


def _lines(remarks: Sequence[Remark]) -> list[Line]:
    """By rank, and within a rank a study's own first."""
    alike: dict[tuple[str, str, str], list[Remark]] = {}
    for remark in sorted(remarks, key=lambda each: (RANKS.index(each["rank"]), bool(each["source"]))):
        said = remark["gist"] if remark["subject"] else remark["text"]
        alike.setdefault((remark["rank"], remark["source"], said), []).append(remark)
    return [_as_one(group) for group in alike.values()]


def _as_one(group: list[Remark]) -> Line:
    first, *others = sorted(group, key=lambda each: -each["size"])
    if not others:
        return Line(first["rank"], first["text"])
    if first["size"]:
        return Line(
            first["rank"], first["text"], f"Likewise {_named(others)}", [each["text"] for each in others]
        )
    text = f"From {first['source']}: " * bool(first["source"]) + f"{_named(group)}: {first['gist']}"
    if len(group) <= _MOST_SUBJECTS and all(each["text"].endswith(first["gist"]) for each in group):
        return Line(first["rank"], text)
    return Line(first["rank"], text, f"Each of the {len(group)}", [each["text"] for each in group])


def _named(group: list[Remark]) -> str:
    subjects = list(dict.fromkeys(each["subject"] for each in group))
    unnamed = len(subjects[_MOST_SUBJECTS:])
    return ", ".join(subjects[:_MOST_SUBJECTS]) + f" and {unnamed} more" * bool(unnamed)
