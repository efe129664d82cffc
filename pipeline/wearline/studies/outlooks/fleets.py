"""One unit of a fleet."""

from wearline.core.errors import InputError
from wearline.core.notices import warning
from wearline.params.load import suggest
from wearline.rul.flags import MEANINGS
from wearline.rul.fleet_curve import unit_curve
from wearline.rul.model import FleetModel, Forecast
from wearline.studies.evidence import UnitOutlook


def unit_outlook(model: FleetModel, forecast: Forecast, unit: str, seed: int) -> UnitOutlook:
    if unit not in forecast.units:
        remedy = suggest(unit, forecast.units) if forecast.units else "Name their file in `current`"
        raise InputError(f"there is no unit {unit!r} in service", remedy)
    at = forecast.units.index(unit)
    curve = unit_curve(forecast.remaining.quantiles[at], model.preprocessor.age, seed)
    flags = [
        warning("linked_unit_flagged", f"Unit {unit} is flagged `{flag}`. {MEANINGS[flag]}")
        for flag in forecast.flags[at]
    ]
    return UnitOutlook(curve, float(forecast.age[at]), flags)
