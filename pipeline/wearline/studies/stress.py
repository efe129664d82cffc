"""Read a table's column of stress levels."""

import numpy as np

from wearline.core.arrays import Floats
from wearline.core.stress import Stress
from wearline.core.units import temperature_scale
from wearline.params.stress import StressColumn
from wearline.tables import Table


def read_stress(table: Table, column: str, stress: StressColumn) -> tuple[Stress, Floats]:
    """The law and each row's level, in kelvin for temperatures."""
    levels = np.append(table.numbers(column), stress.use)
    if stress.law == "arrhenius":
        if not (unit := stress.unit or temperature_scale(table.heading(column))):
            remedy = "Set `stress.unit` to celsius, kelvin or fahrenheit"
            raise table.error(None, column, "the temperature scale is not stated", remedy)
        levels = {"celsius": levels + 273.15, "kelvin": levels, "fahrenheit": (levels + 459.67) / 1.8}[unit]
        if unit == "kelvin" and not stress.unit and levels[-1] < levels[:-1].min() / 2:
            remedy = "Give `stress.use` in kelvin too, or confirm it with `stress.unit: kelvin`"
            raise table.error(
                None, column, f"the column is in kelvin, but {stress.use:g} seems not to be", remedy
            )
    if stress.law in ("arrhenius", "power"):
        table.refuse(
            levels[:-1] <= 0, column, f"too low for the {stress.law} law", "Correct the cell, or the law"
        )
    return Stress(stress.law, float(levels[-1])), levels[:-1]
