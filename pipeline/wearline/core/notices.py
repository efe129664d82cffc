"""What a study tells its reader beside the figures, and the helpers that word it."""

from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal, Self, cast

from typing_extensions import TypedDict

# critical: the result, or a part of it, is not to be relied on.
# warning: it could change a decision.
# note: how the data were read, or what was assumed as a matter of course.
Rank = Literal["critical", "warning", "note"]
RANKS: tuple[Rank, ...] = ("critical", "warning", "note")


class NoticeRecord(TypedDict):
    """A `Notice` in a summary."""

    code: str
    rank: Rank
    subject: str
    text: str
    gist: str
    size: float
    source: str
    key: str


@dataclass(frozen=True)
class Notice:
    """Programs go by `code`, which never changes. The wording may."""

    code: str
    rank: Rank
    subject: str  # the feature, group or file that it is about, if it is one among several
    text: str
    gist: str = ""  # what it says of any subject; the report shows notices with one gist as one
    size: float = 0.0  # of the finding; where alike notices have sizes, the largest speaks for all
    source: str = ""  # KIND.NAME of the study where it arose, if it came through a link
    key: str = ""  # of a question: the params key that settles it

    def __str__(self) -> str:
        return self.text

    def record(self) -> NoticeRecord:
        return cast(NoticeRecord, asdict(self))

    def reworded(self, text: str) -> Self:
        return replace(self, text=text)

    def about(self, subject: str, text: str | None = None) -> Self:
        """Said of one subject among several: "subject: text", unless `text` words it."""
        gist = self.gist or self.text
        return replace(self, subject=subject, text=text or f"{subject}: {self.text}", gist=gist)

    def inherited(self, link: str) -> Self:
        """As a study that links to `link` repeats it."""
        return replace(self, text=f"From {link}: {self.text}", source=self.source or link)

    def repeats(self, original: "Notice") -> bool:
        """Whether it is that notice, inherited through any number of links."""
        return self.code == original.code and self.text.endswith(f": {original.text}")


def critical(code: str, text: str, gist: str = "") -> Notice:
    return Notice(code, "critical", "", text, gist)


def warning(code: str, text: str, gist: str = "", size: float = 0.0) -> Notice:
    return Notice(code, "warning", "", text, gist, float(size))


def note(code: str, text: str, gist: str = "") -> Notice:
    return Notice(code, "note", "", text, gist)


def question(key: str, text: str) -> Notice:
    """A reading that the tables alone cannot confirm. `text` says what was assumed, and names the key.

    A study that guesses runs on under it. `add`, `pin` and a pinned study stop.
    """
    return Notice("open_question", "critical", "", text, key=key)


def texts(notices: Iterable[Notice]) -> list[str]:
    """The sentences alone, for `warnings` in a summary or a public result."""
    return [notice.text for notice in notices]


def listed(names: Iterable[Any], most: int = 5, show: Callable[[Any], str] = repr, total: int = 0) -> str:
    """The first few of the distinct names, and how many more there are, of a `total` if not all are given.

    `show=str` drops the quotes.
    """
    distinct = list(dict.fromkeys(names))
    first = ", ".join(map(show, distinct[:most]))
    more = max(total, len(distinct)) - len(distinct[:most])
    return f"{first} and {more:,} more" if more else first


def counted(count: int, noun: str) -> str:
    """Such as `1 row` or `1,200 rows`."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def significant(value: float, digits: int = 2) -> float:
    return float(f"{value:.{digits}g}")


def roughly(estimate: float, digits: int = 2) -> str:
    """An estimate for a sentence, which gives no interval to justify more digits."""
    return f"{significant(estimate, digits):.12g}"
