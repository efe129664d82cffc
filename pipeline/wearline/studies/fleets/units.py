"""The decision: which units are likely to fail, how many, and when to replace them."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from wearline.core.notices import Notice, listed, note, warning
from wearline.params.fleets import FleetStudy
from wearline.results.fleets import Decision, ExpectedFailures, UnitDetails
from wearline.rul.decisions import expected_failures
from wearline.rul.flags import MEANINGS
from wearline.rul.model import FleetModel
from wearline.studies.fleets.forecasting import InService
from wearline.studies.fleets.table import probability_column

_TABLE_UNITS = 50_000  # keeps the page small enough to open
_NAMED_UNITS = 5


def decide(study: FleetStudy, model: FleetModel, in_service: InService, horizons: list[float]) -> Decision:
    forecast = in_service.forecast
    order = in_service.order
    outlook: list[ExpectedFailures] = []
    for horizon in horizons if len(order) else ():
        chance = forecast.remaining.failure(horizon)
        expected, lower, upper = expected_failures(chance, model.preprocessor.age.failures, study.seed)
        likeliest = order[np.argsort(-chance[order], kind="stable")[:_NAMED_UNITS]]
        outlook.append(
            {
                "horizon": horizon,
                "expected": expected,
                "lower": lower,
                "upper": upper,
                "units_at_risk": int(np.sum(chance > study.risk)),
                "likeliest": [{"unit": forecast.units[unit], "p_fail": chance[unit]} for unit in likeliest],
            }
        )
    return {
        "in_service": len(order),
        "risk": study.risk,
        "expected_failures": outlook,
        "cut_off_units": int(np.sum(forecast.remaining.quantile(0.95) >= forecast.remaining.limit)),
        "flagged_units": sum(map(bool, forecast.flags)),
        "flags": dict(Counter(flag for flags in forecast.flags for flag in flags).most_common()),
    }


def details(
    model: FleetModel, in_service: InService, columns: dict[str, Any], horizons: list[float]
) -> UnitDetails:
    """The report's table, with its units' evidence."""
    order = in_service.order
    return {
        "table": {name: [values[unit] for unit in order[:_TABLE_UNITS]] for name, values in columns.items()},
        "probability_columns": [probability_column(horizon) for horizon in horizons],
        "flag_meanings": MEANINGS,
        "oldest": model.preprocessor.age.oldest,
        "evidence": in_service.evidence,
        "bands": in_service.bands,
    }


def notices(decision: Decision, in_service: InService) -> Iterator[Notice]:
    fleet = f"of {decision['in_service']:,} units in service"
    if decision["flagged_units"]:
        counts = ", ".join(f"{count:,} {flag}" for flag, count in decision["flags"].items())
        forecast = in_service.forecast
        flagged = [forecast.units[unit] for unit in in_service.order if forecast.flags[unit]]
        yield warning(
            "flagged_units",
            f"Flags on {len(flagged):,} {fleet} ({counts}): {listed(flagged)}. A unit unlike the training "
            "units gets a wider interval, but the validation does not vouch for a flagged unit's forecast.",
        )
    if decision["cut_off_units"]:
        yield note(
            "lower_bounds",
            f"{decision['cut_off_units']:,} {fleet} may last longer than the fleet's record can show. Their "
            "long lives are given as lower bounds, which the column `lower_bounds` of rul.csv names.",
        )
