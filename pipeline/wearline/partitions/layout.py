"""The columns of a fleet's training table, and where another table has them."""

from dataclasses import dataclass

from wearline.params.base import roles_of
from wearline.params.fleets import FleetColumns
from wearline.tables import Table

NASA_COLUMNS = ["unit", "cycle", *(f"setting_{n}" for n in (1, 2, 3)), *(f"sensor_{n}" for n in range(1, 22))]
UNIT_NAMES = roles_of(FleetColumns)["unit"].aliases


@dataclass(frozen=True)
class Layout:
    unit: str
    time: str
    failed: str | None
    settings: list[str]
    sensors: list[str]

    @property
    def width(self) -> int:
        return len(self.settings) + len(self.sensors)


def is_nasa(table: Table) -> bool:
    return not table.has_header and len(table.columns) == len(NASA_COLUMNS)


def locate(table: Table, role: str, name: str) -> str:
    """The column of another table that the training table called `name`."""
    if is_nasa(table) and name not in table.columns:
        if name not in NASA_COLUMNS:
            remedy = "Its columns are called unit, cycle, setting_1 to setting_3 and sensor_1 to sensor_21"
            raise table.error(None, None, f"the file has NASA's layout, which has no column {name!r}", remedy)
        return table.columns[NASA_COLUMNS.index(name)]
    if found := table.find(role, None, [name, *{"unit": UNIT_NAMES}.get(role, ())]):
        return found
    cause = f"there is no column {name!r}, which the training data have"
    raise table.error(None, None, cause, "Add it, or leave it out of `columns.sensors` and train again")
