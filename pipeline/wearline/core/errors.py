"""The one error that users are meant to see."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Input that cannot give an answer: where it is, what is wrong and what to try.

    It is a `ValueError`. The command line prints it without a traceback.

    Parameters
    ----------
    cause : str
        What is wrong.
    remedy : str, optional
        What to try.
    file : path or str, optional
        The file at fault.
    row : int, optional
        The line or sheet row, as an editor numbers it.
    column : str, optional
        The column's name.

    Examples
    --------
    >>> from wearline.core import InputError
    >>> print(InputError("the time is negative", "Correct it", file="tests.csv", row=3))
    tests.csv, row 3: the time is negative. Correct it.
    """

    def __init__(
        self,
        cause: str,
        remedy: str = "",
        *,
        file: object = None,
        row: int | None = None,
        column: str | None = None,
    ) -> None:
        super().__init__(cause)
        self.cause = cause
        self.remedy = remedy
        self.file = None if file is None else str(file)
        self.row = row
        self.column = column
        self.study: str | None = None  # KIND.NAME, where a step serves several

    def __str__(self) -> str:
        row = None if self.row is None else f"row {self.row}"
        column = None if self.column is None else f"column {self.column!r}"
        place = ", ".join(part for part in (self.file, row, column) if part)
        text = " ".join(part.rstrip(".") + "." for part in (self.cause, self.remedy) if part)
        return f"{place}: {text}".replace("?.", "?") if place else text.replace("?.", "?")


@contextmanager
def in_file(file: object) -> Iterator[None]:
    """Give this file to any `InputError` that names none, as those from the science do."""
    try:
        yield
    except InputError as error:
        error.file = error.file or str(file)
        raise


@contextmanager
def in_study(label: str) -> Iterator[None]:
    """Lay any `InputError` to this study, so that `wearline run` can go on without it."""
    try:
        yield
    except InputError as error:
        error.study = label
        raise


def explain(error: BaseException) -> str:
    """What went wrong and what to try, for whatever can end a command."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, OSError):
        full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        remedy = "Free some disk space" if full else "Check the path and its permissions"
        if error.errno in (errno.EACCES, errno.EBUSY):  # Windows reports a locked file as a forbidden one
            remedy = "If a program such as Excel has it open, close the file; otherwise check its permissions"
        file = error.filename2 or error.filename  # of a rename, the file that was to be replaced
        place = f"{file}: " if file else ""
        return f"{place}{error.strerror or error}. {remedy}, then run the command again."
    if isinstance(error, MemoryError):
        return "out of memory. Split a large table into a folder of parts, or free some memory."
    if isinstance(error, KeyboardInterrupt):
        return "the run was interrupted here."
    return f"a fault in Wearline ({type(error).__name__}: {error}). Please report it with the traceback."
