"""Forecasts by a stored model."""

import warnings
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from wearline.api.call import calling
from wearline.studies.fleets.new_readings import predict_readings


def predict(
    model_folder: str | PathLike[str],
    table: pd.DataFrame | str | PathLike[str],
    *,
    events: pd.DataFrame | str | PathLike[str] | None = None,
    attributes: pd.DataFrame | str | PathLike[str] | None = None,
    **keys: Any,
) -> pd.DataFrame:
    """Forecast the units in service with a fleet model that the pipeline has stored.

    Parameters
    ----------
    model_folder : path
        Such as `models/fleets/pumps`.
    table : DataFrame or path
        The readings, as the study's own.
    events, attributes : DataFrame or path, optional
        The log and the attributes, if there are newer ones than at training.
    **keys
        `as_of`, and any of `read`, `horizons`, `horizon_days`, `usage`, `risk` and `costs` in place of the
        study's own.

    Returns
    -------
    DataFrame
        The table of rul.csv. Its `attrs["notices"]` has sentences on whatever was assumed or left out, and
        those that are more than notes are also raised as warnings.
    """
    with calling("fleets", None) as call:
        for role, each in {"current": table, "events": events, "attributes": attributes}.items():
            if each is not None:
                call.give(role, each)
        found = predict_readings(Path(model_folder), call.given, keys)
    for notice in found.notices:
        if notice.rank != "note":
            warnings.warn(str(notice), stacklevel=2)
    frame = pd.DataFrame(found.columns)
    frame.attrs["notices"] = [str(notice) for notice in found.notices]
    return frame
