"""Each measured unit's forecast, as rows of the summary and as the columns of rul.csv."""

from typing import Any

import numpy as np

from wearline.params.wear import WearStudy
from wearline.studies.wear.data import WearData
from wearline.wear import WearModel, remaining_lives
from wearline.wear.selection import Progress

_QUANTILES = {"rul_q05": 0.05, "rul_q25": 0.25, "rul_median": 0.5, "rul_q75": 0.75, "rul_q95": 0.95}


def unit_rows(model: WearModel, data: WearData, study: WearStudy, progress: Progress) -> list[dict[str, Any]]:
    """Most urgent first."""
    if data.destructive:
        return []
    lives = remaining_lives(
        model, data.features, [*_QUANTILES.values(), study.risk], study.horizons, data.stress, progress
    )
    columns = {"time": lives.times, "beyond_limit": lives.beyond_limit}
    columns |= dict(zip([*_QUANTILES, "next_inspection"], lives.quantiles, strict=True))
    columns |= {
        f"p_fail_{horizon:g}": row for horizon, row in zip(study.horizons, lives.failure, strict=True)
    }
    return [
        {"unit": lives.units[place], "limiting_feature": lives.limiting_feature[place]}
        | {key: column[place].item() for key, column in columns.items()}
        for place in np.argsort(columns["next_inspection"], kind="stable")
    ]


def rul_columns(rows: list[dict[str, Any]], study: WearStudy) -> dict[str, list[Any]]:
    """As in fleets, `replace_by` is an age. A time that never comes is infinite."""

    def figures(key: str) -> list[float]:
        return [float(f"{row[key]:.7g}") for row in rows]

    ages = [row["time"] for row in rows]
    delays = figures("next_inspection")
    return {
        "unit": [row["unit"] for row in rows],
        "time": [int(age) if age.is_integer() else age for age in ages],
        **{key: figures(key) for key in ("rul_median", "rul_q05", "rul_q25", "rul_q75", "rul_q95")},
        **{
            "p_fail_" + np.format_float_positional(horizon, trim="-"): figures(f"p_fail_{horizon:g}")
            for horizon in study.horizons
        },
        "next_inspection": delays,
        "replace_by": [float(f"{age + delay:.7g}") for age, delay in zip(ages, delays, strict=True)],
        **{key: [row[key] for row in rows] for key in ("limiting_feature", "beyond_limit")},
    }
