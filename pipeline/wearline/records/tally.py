"""Count what was irregular in each partition, and say it once for the whole fleet."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from wearline.core.notices import Notice, listed


@dataclass
class Tally:
    """By notice, in whose text `{count}` and `{units}` stand for what was added up."""

    file: str
    counts: Counter[Notice] = field(default_factory=Counter)
    units: dict[Notice, list[str]] = field(default_factory=lambda: defaultdict(list))

    def add(self, notice: Notice, count: int = 1, *units: str) -> None:
        if count:
            self.counts[notice] += int(count)
            self.units[notice] += units


def tally_notices(*passes: Iterable[Tally]) -> list[Notice]:
    """Of several passes over one file's rows, the last that counted a thing speaks of it."""
    found = {}
    for tallies in passes:
        files: dict[str, Tally] = {}
        for tally in tallies:
            for notice, count in tally.counts.items():
                files.setdefault(tally.file, Tally(tally.file)).add(notice, count, *tally.units[notice])
        for file, whole in files.items():
            for notice in sorted(whole.counts, key=str):
                text = notice.text.replace("{count}", f"{whole.counts[notice]:,}")
                text = text.replace("{units}", listed(whole.units[notice]))
                found[file, notice] = notice.reworded(f"{file}: {text}.")
    return list(found.values())
