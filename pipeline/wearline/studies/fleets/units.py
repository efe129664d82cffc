"""The decision: which units are likely to fail, how many, and when to replace them."""

from collections import Counter
from collections.abc import Iterator
from itertools import compress
from typing import Any

import numpy as np

from wearline.core.arrays import Floats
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


def decide(study: FleetStudy, model: FleetModel, in_service: InService) -> Decision:
    outlook = in_service.outlook
    forecast = outlook.forecast
    order = in_service.order
    silent = outlook.silent

    def total(horizon: float, chance: Floats) -> ExpectedFailures:
        counted = order[~silent[order] & np.isfinite(chance[order])]
        expected, lower, upper = expected_failures(
            chance[counted], model.preprocessor.age.failures, study.seed
        )
        likeliest = counted[np.argsort(-chance[counted], kind="stable")[:_NAMED_UNITS]]
        found: ExpectedFailures = {
            "horizon": horizon,
            "expected": expected,
            "lower": lower,
            "upper": upper,
            "units_at_risk": int(np.sum(chance[counted] > study.risk)),
            "likeliest": [{"unit": forecast.units[unit], "p_fail": chance[unit]} for unit in likeliest],
        }
        if silent.any():
            found["expected_if_silent_units_run"] = float(np.nansum(chance[silent]))
        return found

    horizons = outlook.horizons(study) if len(order) else []
    decision: Decision = {
        "in_service": len(order),
        "risk": study.risk,
        "expected_failures": [total(each, forecast.remaining.failure(each)) for each in horizons],
        "silent_units": int(silent.sum()),
        "cut_off_units": int(np.sum(forecast.remaining.quantile(0.95) >= forecast.remaining.limit)),
        "flagged_units": sum(map(bool, forecast.flags)),
        "flags": dict(Counter(flag for flags in forecast.flags for flag in flags).most_common()),
    }
    if outlook.schedule and len(order):
        decision["expected_failures_by_days"] = [total(*each) for each in outlook.chances_in_days().items()]
    return decision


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
    forecast = in_service.forecast
    outlook = in_service.outlook
    if silent := list(compress(forecast.units, outlook.silent)):
        text = f"{len(silent):,} {fleet} have gone silent by {outlook.as_of}, and are left out of the totals"
        remedy = "Find out whether they still run, and record any that has failed or was removed."
        if 2 * len(silent) > decision["in_service"]:
            remedy = "As that is most of them, check `as_of`, the latest date in the data, and the export."
        yield warning("silent_units", f"{text}: {listed(silent)}. {remedy}")
    if outlook.schedule and (
        undated := list(
            compress(forecast.units, np.isnan(outlook.chances_in_days()[outlook.schedule.horizons[0]]))
        )
    ):
        yield warning(
            "undated_units",
            f"{listed(undated)} have no date or no known rate of use, so they have no risks in days and are "
            "in no alert. Give their readings dates, or set `usage`.",
        )
    if flagged := [
        forecast.units[unit] for unit in in_service.order if set(forecast.flags[unit]) - {"silent"}
    ]:
        counts = ", ".join(
            f"{count:,} {flag}" for flag, count in decision["flags"].items() if flag != "silent"
        )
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
