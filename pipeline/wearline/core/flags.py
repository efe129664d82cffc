"""Failure flags. Words say what happened; 1 and yes depend on what the column asks."""

import re
from collections.abc import Callable

import numpy as np

from wearline.core.arrays import Flags, Ints
from wearline.core.names import is_missing, plain_name
from wearline.core.vocabulary import ASKS_IF_RUNNING, status_of

# Letters that mean something else together: F is no failure beside T, nor S (sí) a suspension beside N.
_PAIRS = [{yes: "true", no: "false"} for yes, no in ("tf", "sn", "vf", "wf", "on")]


def read_flags(
    codes: Ints,
    texts: list[str],
    name: str,
    true_means: str | None,
    reject: Callable[[Flags, str, str], None],
) -> tuple[Flags, Flags]:
    """Whether each row failed, and whether its cell is missing. Row i holds `texts[codes[i]]`.

    `reject` is given the rows that break a rule, with the cause and the remedy, and raises if there are any.
    """
    plain = [plain_name(text) for text in texts]
    paired = {word: meaning for pair in _PAIRS if set(pair) <= set(plain) for word, meaning in pair.items()}
    meanings = [paired.get(word) or _meaning(text) for text, word in zip(texts, plain, strict=True)]

    def rows(*wanted: str) -> Flags:
        return np.array([meaning in wanted for meaning in meanings])[codes]

    remedy = "Write 1/0, yes/no, F/S or failed/suspended, or list what means failed in `read.failed_values`"
    reject(rows("unknown"), "this is not a failure flag", remedy)
    whole_name = plain_name(re.sub(r"[()\[\]]", " ", name))
    asks_if_running = re.search(ASKS_IF_RUNNING, whole_name)
    true_means = true_means or _legend(name)
    if asks_if_running and true_means is None:
        cause = "the flag is ambiguous: in a column of this name, 1 or yes could mean still running or failed"
        reject(rows("true", "false"), cause, "Set `read.true_means` to running or failed")
    if true_means == "running" != _legend(name) and not asks_if_running and "fail" in whole_name:
        cause = "`read.true_means` is running, but the column's name says that 1 or yes means failed"
        reject(rows("true", "false"), cause, "Remove `read.true_means`, or rename the column")
    failed = rows("failed", "false" if true_means == "running" else "true")
    if not failed.any() and rows("running", "true").any():
        cause = "the column marks only survivors, so a missing flag could mean a failure"
        reject(rows("missing"), cause, "Write failed or running in every row, or set `read.failed_values`")
    return failed, rows("missing")


def _legend(name: str) -> str | None:
    """What 1 means, by a heading such as `Status (0 = failed)` or `Censored (1 = yes)`."""
    meanings = set()
    subject = _meaning(re.split(r"[(\[]", name)[0].strip())
    for digit, text in re.findall(r"\b([01]) ?[=:] ?([^\W\d][^\d,;/()\[\]]*)", name):
        said = _meaning(text.strip())
        meaning = subject if said in ("true", "false") else said
        if meaning in ("failed", "running"):
            meanings.add((meaning == "failed") ^ (digit == "0") ^ (said == "false"))
    return None if len(meanings) != 1 else "failed" if meanings.pop() else "running"


def _meaning(text: str) -> str:
    if is_missing(text):
        return "missing"
    if re.fullmatch(r"[01]([.,]0*)?([eE][-+]?0+)?", text):
        return "true" if text[0] == "1" else "false"
    return status_of(plain_name(text)) or "unknown"
