import pandas as pd
import pytest

from tests.support import EXAMPLES
from wearline.wear import Feature


@pytest.fixture
def seals():
    """The params of the steam-seal study."""
    ranges = {"A": (0.3, 0.45), "B": (0.3, 0.45), "C": (1.6, 2.3), "D": (1.7, 2.3)}
    return {
        "data": EXAMPLES / "steam_seal_teardown.csv",
        "limits": {name: {"lower": lower, "upper": upper} for name, (lower, upper) in ranges.items()},
        "model": "moments",
        "times": [500, 1000, 1500],
        "draws": 200,
    }


@pytest.fixture
def public(reference):
    """Read a public file whose first columns are unit, time and value."""

    def read(name, per=1.0, **limits):
        table = pd.read_csv(reference / f"{name}.csv")
        units, times, values = (table.iloc[:, place].to_numpy() for place in range(3))
        return Feature(name, units.astype(str), times / per, values.astype(float), **limits)

    return read
