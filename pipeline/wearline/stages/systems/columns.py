"""Give each column of a table its role, and account for the rest."""

import difflib
import re
from collections.abc import Mapping, Sequence

from wearline.core.errors import InputError
from wearline.params.base import Section
from wearline.tables import Table

_SCALED = re.compile(r"(?<!\d)(?<!\d )%|pct|percent|ppm|\bfit\b|million|1e-?\d|10\^|000", re.IGNORECASE)
_REMARKS = {
    "test_type",
    "test type",
    "description",
    "note",
    "notes",
    "comment",
    "comments",
    "remark",
    "source",
}


def assign_columns(
    table: Table, named: Section, guesses: Mapping[str, Sequence[str]], key: str
) -> dict[str, str]:
    """The column of each role that has one. A column that looks like a misspelt role is refused."""
    stated = {role: name for role, name in named if name}
    found: dict[str, str] = {}
    for role in sorted(guesses, key=lambda role: role not in stated):
        try:
            column = table.find(role, stated.get(role), [role, *guesses[role]])
        except InputError as error:
            error.remedy = error.remedy.replace("`columns.", f"`{key}.")
            raise
        if column is not None and column not in found.values():
            found[role] = column
    for role in ("probability", "upper_limit", "rate"):
        if _SCALED.search(found.get(role, "")):
            remedy = "Give plain fractions, or rates per unit of `mission_time`, under a plain header"
            raise table.error(None, found[role], "the header suggests scaled figures", remedy)
    spellings = {
        word: role for role, words in guesses.items() if role not in found for word in (role, *words)
    }
    for column in sorted(set(table.columns) - set(found.values())):
        if close := difflib.get_close_matches(column.strip().lower(), spellings, n=1, cutoff=0.8):
            role = spellings[close[0]]
            remedy = f"If it is, name it in `{key}.{role}`; if not, rename it"
            raise table.error(None, column, f"the column is not understood, but looks like `{role}`", remedy)
        if column.strip().lower() not in _REMARKS:
            table.notes.append(
                f"Column {column!r} of {table.path.name} is not used; `{key}` can give it a role."
            )
    return found
