"""Find the columns of a growth table."""

from collections.abc import Mapping, Sequence

from wearline.params.growth import GrowthColumns
from wearline.tables import Table


def assign_columns(
    table: Table, named: GrowthColumns, guesses: Mapping[str, Sequence[str]]
) -> dict[str, str]:
    """The column of each role that has one. The rest are noted, in case one is misspelt."""
    found = {role: table.find(role, getattr(named, role), [role, *words]) for role, words in guesses.items()}
    unused = [repr(column) for column in table.columns if column not in found.values()]
    if unused and len(table.columns) > 1:
        free = ", ".join(role for role, column in found.items() if column is None)
        remedy = f" If one is meant as any of {free}, name it in `columns`." if free else ""
        table.notes.append(f"These columns of {table.path.name} are not used: {', '.join(unused)}.{remedy}")
    return {role: column for role, column in found.items() if column is not None}
