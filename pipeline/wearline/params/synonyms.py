"""The words that people write in place of params keys, and that spelling alone would not lead to."""

from collections.abc import Collection

from wearline.core.names import plain_name

# A word may stand under several keys, as only the keys of the block at hand are offered.
_WORDS = {
    "fleets": "rul prognostics sensors machines assets",
    "wear": "degradation teardown teardowns inspections",
    "life": "weibull lives survival lifetime",
    "systems": "fault_tree fault_trees rbd fmea",
    "growth": "crow_amsaa reliability_growth",
    "data": "path file files folder dir directory source input csv dataset table filename",
    "note": "description comment title",
    "seed": "random_state random_seed",
    "time_unit": "unit units time_units clock",
    "columns": "cols fields headers",
    "ignore": "drop exclude skip",
    "delimiter": "sep separator",
    "sheet": "tab worksheet sheet_name",
    "header_row": "header skiprows",
    "missing": "na na_values nan null",
    "unit": "id asset machine equipment serial sample specimen unit_id",
    "time": "age hours cycle cycles date timestamp duration",
    "value": "reading measurement y",
    "failed": "status event censored failure flag",
    "count": "quantity qty n frequency",
    "sensors": "features signals channels inputs",
    "settings": "conditions covariates operating_conditions",
    "train": "history training historical past run_to_failure",
    "current": "in_service running test live active",
    "truth": "rul ground_truth labels actual",
    "events": "log maintenance repairs failures",
    "attributes": "machines assets metadata",
    "failure": "threshold limit limits",
    "horizons": "horizon times lookahead forecast",
    "rul_cap": "cap max_rul clip",
    "folds": "cv k splits",
    "ridge": "alpha lambda penalty regularisation regularization",
    "method": "model type kind",
    "planned": "preventive scheduled",
    "unplanned": "corrective failure breakdown unscheduled",
    "limits": "threshold thresholds tolerance tolerances spec specs bounds",
    "upper": "max maximum high hi above top usl ucl upper_limit max_value",
    "lower": "min minimum low lo below bottom lsl lcl lower_limit min_value",
    "above": "max maximum high upper over",
    "below": "min minimum low lower under",
    "sensor": "column signal tag",
    "times": "ages at mission_time",
    "model": "method",
    "distribution": "model family dist",
    "shape": "beta slope",
    "scale": "eta characteristic_life",
    "confidence": "cl ci level confidence_level",
    "law": "model relation",
    "use": "nominal use_level operating",
    "from": "source study",
    "modes": "failure_modes fmea components",
    "structure": "tree fault_tree rbd diagram blocks logic",
    "linked": "links",
    "mission_time": "mission duration time times horizon",
    "goal": "target requirement",
    "draws": "samples iterations simulations",
    "runs": "samples draws iterations simulations",
    "tests": "n count number",
}


def keys_called(word: str, keys: Collection[str]) -> list[str]:
    """Those of `keys` that the word spells in another style, or is a synonym of."""
    plain = plain_name(word)
    return [plain] if plain in keys else [key for key in keys if plain in _WORDS.get(key, "").split()]
