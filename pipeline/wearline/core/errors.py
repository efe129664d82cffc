"""The one error that users are meant to see."""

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

    References
    ----------
    docs/python.md.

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
