"""`index.rmse` of each way to make a health index."""

from collections.abc import Iterator

import numpy as np

from benchmarks.fleet_data import cmapss, nonlinear_fleet, with_column
from benchmarks.measure import Row, markdown_table, reference_data
from benchmarks.measured_fleets import load
from wearline.health import HealthIndex, Histories
from wearline.rul import Distributions
from wearline.rul.cross_validation import CrossValidation
from wearline.rul.index.fit import IndexRecipe
from wearline.rul.validation import score

RECIPES = {
    "`linear`": IndexRecipe(),
    "with `target: linear`": IndexRecipe(HealthIndex("linear")),
    "`trees`": IndexRecipe(method="trees"),
    "A column of noise": IndexRecipe(method="column", column="noise"),
}
MEASURED = {"MIT cells": "mit_cells", "XJTU cells": "xjtu_cells", "Virkler's cracks": "virkler_cracks"}
FD001, NONLINEAR = "FD001, capped at 125", "Simulated nonlinear sensors"


def measure() -> Iterator[Row | str]:
    fleets = {
        FD001: cmapss(reference_data(), "FD001")[0],
        NONLINEAR: Histories.from_frame(nonlinear_fleet(50, 150), sensors=["load", "strain", "ripple"]),
    }
    for name, file in MEASURED.items():
        table = load(reference_data(), file)
        settings = [column for column in table if column.startswith("set_")]
        sensors = [column for column in table if column not in ("unit", "time", "failed", *settings)]
        fleets[name] = Histories.from_frame(table, sensors=sensors, settings=settings, failed="failed")
    errors = {name: _errors(fleet, 125 if name == FD001 else None) for name, fleet in fleets.items()}
    rows = ([name, *(f"{error:.3g}" for error in each)] for name, each in errors.items())
    yield markdown_table(["Set", *RECIPES, "Age alone"], rows)
    yield Row("FD001: the linear index", errors[FD001][0], "", at_most=12)
    yield Row("FD001: noise over the linear index", errors[FD001][3] / errors[FD001][0], "×", at_least=2)
    yield Row(
        "Nonlinear sensors: trees over linear", errors[NONLINEAR][2] / errors[NONLINEAR][0], "×", at_most=1
    )


def _errors(fleet: Histories, cap: float | None) -> list[float]:
    noisy, found = with_column(fleet, "noise", np.random.default_rng(0).normal(size=len(fleet.time))), []
    for recipe in RECIPES.values():
        cuts = CrossValidation(
            noisy if recipe.column else fleet, np.ones(len(fleet)), recipe, 5, 0
        ).index_alone()
        found.append(cuts.quantiles["index"])
    return [
        score(Distributions(each), cuts.truth, cuts.unit, cap, 0, cuts.weight)["rmse"]
        for each in (*found, cuts.quantiles["age_only"])
    ]
