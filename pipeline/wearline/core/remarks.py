"""Warnings that know their rank. The code that finds something says how much it matters.

A remark is a string, so every list of warnings stays a list of sentences. A plain string ranks as a
warning, and so does a remark that ordinary string operations have changed: no slip can play one down.
"""

from dataclasses import asdict, dataclass, replace
from typing import Any

from wearline.core.notices import Notice, Rank, roughly, significant  # noqa: F401


@dataclass(frozen=True)
class Marks:
    rank: Rank = "warning"
    subject: str = ""  # the feature, group or file that it is about
    gist: str = ""  # what it says of any subject; remarks with one gist are shown as one
    size: float = 0.0  # of the finding; where alike ones have sizes, the largest speaks for all
    source: str = ""  # KIND.NAME of the study where it arose, if it came through a link


class Remark(str):
    marks: Marks


def as_notice(sentence: Any) -> Notice:
    if isinstance(sentence, Notice):
        return sentence
    return Notice(code="uncoded", text=str(sentence), **asdict(marks_of(sentence)))


def marks_of(sentence: Any) -> Marks:
    if isinstance(sentence, Notice):
        return Marks(sentence.rank, sentence.subject, sentence.gist, sentence.size, sentence.source)
    return sentence.marks if isinstance(sentence, Remark) else Marks()


def critical(text: str, gist: str = "") -> str:
    """The result, or a part of it, is not to be relied on."""
    return _marked(text, Marks("critical", gist=gist))


def warning(text: str, gist: str, size: float = 0.0) -> str:
    """It could change a decision. Only a sentence with a gist needs this call."""
    return _marked(text, Marks(gist=gist, size=float(size)))


def note(text: str, gist: str = "") -> str:
    """How the data were read, or what was assumed as a matter of course."""
    return _marked(text, Marks("note", gist=gist))


def reworded(sentence: str, text: str) -> str:
    """`text`, ranked as `sentence` is."""
    return _marked(text, marks_of(sentence))


def about(subject: str, sentence: str, text: str | None = None) -> str:
    """The sentence said of one subject among several: "subject: sentence", unless `text` words it."""
    marks = marks_of(sentence)
    marks = replace(marks, subject=subject, gist=marks.gist or str(sentence))
    return _marked(text or f"{subject}: {sentence}", marks)


def inherited(link: str, sentence: Any) -> str:
    """The sentence as a study that links to `link` repeats it."""
    marks = marks_of(sentence)
    return _marked(f"From {link}: {sentence}", replace(marks, source=marks.source or link))


def _marked(text: str, marks: Marks) -> str:
    remark = Remark(text)
    remark.marks = marks
    return remark
