"""Write CSV that is safe to open in a spreadsheet."""

import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from wearline.storage.files import write_text

_FORMULA = re.compile(r"\s*[-=+@＝＋－＠]|[\t\r]")
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')  # some locales split at semicolons


def write_csv(path: Path, columns: Mapping[str, Sequence[Any] | NDArray[Any]]) -> None:
    """Write a table as UTF-8, whole or not at all.

    None and NaN are empty; a would-be formula gets an apostrophe. Text beyond ASCII brings a
    byte-order mark, without which Excel garbles it.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> from wearline.tables import write_csv
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder) / "simulated.csv"
    ...     write_csv(path, {"unit": ["a", "=b"], "life": [120.5, None]})
    ...     print(path.read_text().split())
    ['unit,life', 'a,120.5', "'=b,"]
    """
    text = csv_text(columns)
    write_text(path, text if text.isascii() else "\ufeff" + text)


def csv_text(columns: Mapping[str, Sequence[Any] | NDArray[Any]]) -> str:
    values = [column.tolist() if hasattr(column, "tolist") else column for column in columns.values()]
    rows = [list(columns), *zip(*values, strict=True)]
    return "".join(",".join(map(_cell, row)) + "\n" for row in rows)


def _cell(value: Any) -> str:
    if not isinstance(value, str):
        return "" if value is None or (isinstance(value, float) and math.isnan(value)) else str(value)
    if _FORMULA.match(value) and not _NUMBER.fullmatch(value):
        value = "'" + value
    return '"' + value.replace('"', '""') + '"' if _NEEDS_QUOTES.search(value) else value
