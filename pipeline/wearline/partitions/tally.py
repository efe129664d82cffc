"""Count what was irregular in each partition, and say it once for the whole fleet."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from wearline.core.remarks import reworded

_NAMED = 5


@dataclass
class Tally:
    """By sentence, in which `{count}` and `{units}` stand for what was added up."""

    counts: Counter[str] = field(default_factory=Counter)
    units: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))

    def add(self, sentence: str, count: int = 1, *units: str) -> None:
        if count:
            self.counts[sentence] += int(count)
            self.units[sentence] += units


def tally_notes(tallies: Iterable[Tally], name: str) -> list[str]:
    whole = Tally()
    for tally in tallies:
        for sentence, count in tally.counts.items():
            whole.add(sentence, count, *tally.units[sentence])
    notes = []
    for sentence, count in sorted(whole.counts.items()):
        text = sentence.replace("{count}", f"{count:,}").replace("{units}", some(whole.units[sentence]))
        notes.append(reworded(sentence, f"{name}: {text}."))
    return notes


def some(names: Sequence[str]) -> str:
    """The first few of the distinct names, quoted."""
    names = list(dict.fromkeys(names))
    more = f" and {len(names) - _NAMED:,} more" if len(names) > _NAMED else ""
    return ", ".join(map(repr, names[:_NAMED])) + more
