"""One unit of a wear study."""

from dataclasses import replace

from wearline.core.errors import InputError
from wearline.core.notices import warning
from wearline.studies.evidence import UnitOutlook
from wearline.studies.wear.data import WearData
from wearline.wear import WearModel, unit_curve


def unit_outlook(model: WearModel, data: WearData, unit: str) -> UnitOutlook:
    if data.destructive:
        raise InputError("each of its units was read only once", "Link a part of some `age` instead")
    curve = replace(unit_curve(model, data.features, unit), observed_until=model.observed_until)
    age = max(feature.times[feature.units == unit].max(initial=0) for feature in data.features)
    notices = []
    if curve.failure(curve.times[1])[0] > 0.5:
        notices.append(warning("linked_unit_spent", f"Unit {unit} has probably passed a limit already."))
    return UnitOutlook(curve, float(age), notices)
