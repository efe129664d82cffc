"""One unit of a fleet."""

import numpy as np
from scipy.special import ndtr, ndtri

from wearline.core.curve import ReliabilityCurve
from wearline.core.errors import InputError
from wearline.core.notices import warning
from wearline.params.load import suggest
from wearline.rul.distribution import Distributions
from wearline.rul.flags import MEANINGS
from wearline.rul.model import FleetModel, Forecast
from wearline.studies.evidence import UnitOutlook

_DRAWS = 1000
_GRID = np.geomspace(1e-5, 100, 400)  # typical lives


def unit_outlook(model: FleetModel, forecast: Forecast, unit: str, seed: int) -> UnitOutlook:
    """The point curve is the unit's `p_fail`.

    The forecasts were calibrated on n failed units, so the draws move and stretch its normal scores as
    much as a mean and a spread from n values are uncertain.
    """
    if unit not in forecast.units:
        remedy = f"{suggest(unit, forecast.units):.200}" if forecast.units else "Name their file in `current`"
        raise InputError(f"there is no unit {unit!r} in service", remedy)
    at, age = forecast.units.index(unit), model.experts.age
    quantiles = forecast.remaining.quantiles[at]
    times = np.unique(np.r_[0, _GRID * age.typical_life, quantiles[quantiles > 0]])
    failure = Distributions(np.broadcast_to(quantiles, (len(times), len(quantiles)))).failure(times)
    random, failures = np.random.default_rng(seed), max(age.failures, 3)
    spread = np.sqrt(random.chisquare(failures - 1, (_DRAWS, 1)) / (failures - 1))
    scores = ndtri(failure) * spread + random.normal(0, failures**-0.5, (_DRAWS, 1))
    curve = ReliabilityCurve.from_failure(times, failure, ndtr(scores), max(quantiles[-1], age.typical_life))
    flags = [
        warning("linked_unit_flagged", f"Unit {unit} is flagged `{flag}`. {MEANINGS[flag]}")
        for flag in forecast.flags[at]
    ]
    return UnitOutlook(curve, float(forecast.age[at]), flags)
