"""One function for each kind of study. Each imports its kind when called, so that the others cost nothing."""

from __future__ import annotations

from os import PathLike
from typing import TYPE_CHECKING, Any

import pandas as pd

from wearline.api.call import calling
from wearline.api.results import StudyResult
from wearline.kinds import KINDS

if TYPE_CHECKING:
    from wearline.life import LifeEstimate
    from wearline.results.fleets import FleetSummary
    from wearline.results.growth import GrowthSummary
    from wearline.results.life import LifeSummary
    from wearline.results.systems import SystemSummary
    from wearline.results.wear import WearSummary
    from wearline.rul import FleetModel
    from wearline.studies.evidence import UnitOutlook
    from wearline.studies.growth.data import GrowthModel
    from wearline.studies.systems.data import SystemModel
    from wearline.wear import WearModel


def fleet_study(
    data: pd.DataFrame | str | PathLike[str] | None = None, *, name: str | None = None, **keys: Any
) -> StudyResult[FleetSummary, FleetModel]:
    """Learn from sensor histories, and forecast the remaining life of each unit in service.

    Parameters
    ----------
    data : DataFrame or path
        The training histories, with a row for each reading; or a folder, as `data` in params.yaml.
    name : str, optional
        What linked studies and the report call it.
    **keys
        The keys of a study under `fleets` in params.yaml. `train`, `current`, `truth`, `events` and
        `attributes` may be DataFrames or paths.

    Returns
    -------
    StudyResult
        `to_frame()` is rul.csv, `model` a `FleetModel`, and `curve` a new unit's reliability.

    References
    ----------
    docs/fleet-method.md gives the method and its sources.

    Examples
    --------
    >>> import pandas as pd
    >>> import wearline
    >>> rows = [(life, age, age / life) for life in range(40, 80, 8) for age in range(1, life + 1)]
    >>> train = pd.DataFrame(rows, columns=["unit", "time", "wear"])  # simulated: failure at a wear of 1
    >>> current = pd.DataFrame({"unit": "new", "time": range(1, 41)}).eval("wear = time / 60")
    >>> fleet = wearline.fleet_study(train, current=current, columns={"sensors": ["wear"]}, horizons=[30])
    >>> round(float(fleet.to_frame()["rul_median"][0]), -1)
    20.0
    """
    from wearline.studies.fleets import analysis, forecasting, training
    from wearline.studies.fleets.data import TrainingInputs
    from wearline.studies.outlooks.fleets import unit_outlook

    with calling("fleets", name) as call:
        study, source = call.parse(data, keys)
        reading = source.read(study)
        context = call.context(study, source, reading)
        fleet = reading.data
        trained = training.train(
            TrainingInputs.of(study, fleet, context), call.scratch / "train", study.scheduler
        )
        in_service = forecasting.forecast_fleet(study, trained[0], fleet, call.scratch)
        findings = analysis.analyse(study, fleet, context, trained, in_service)
    tables = {"units": findings.units}
    return call.result(
        study,
        context,
        findings,
        tables,
        lambda seed, unit: unit_outlook(trained[0], in_service.forecast, unit, seed),
    )


def wear_study(
    data: pd.DataFrame | str | PathLike[str], *, name: str | None = None, **keys: Any
) -> StudyResult[WearSummary, WearModel]:
    """Estimate reliability against limits from teardowns or repeated measurements.

    Parameters
    ----------
    data : DataFrame or path
        A row for each reading, or a column for each inspection.
    name : str, optional
        What linked studies and the report call it.
    **keys
        The keys of a study under `wear` in params.yaml, of which `limits` is needed.

    Returns
    -------
    StudyResult
        `to_frame()` is the reliability at `times`, `to_frame("units")` each unit's forecast, and `model` a
        `WearModel`.

    References
    ----------
    Wang et al. (2015), for the moments model. docs/wear-method.md gives the others.

    Examples
    --------
    >>> import pandas as pd
    >>> import wearline
    >>> gaps = pd.DataFrame({"0 h": [0.30, 0.31, 0.29, 0.30], "500 h": [0.34, 0.37, 0.35, 0.34]})  # invented
    >>> seals = wearline.wear_study(gaps, limits={"upper": 0.45}, model="moments")
    >>> round(seals.summary()["median_life"]["value"], -1)  # 0.15 of room, at 0.05 in 500 h
    1500.0
    """
    return _run("wear", data, name, keys, "reliability")


def life_study(
    data: pd.DataFrame | str | PathLike[str], *, name: str | None = None, **keys: Any
) -> StudyResult[LifeSummary, LifeEstimate]:
    """Estimate a life distribution from failures and survivals, by group, mode or stress if need be.

    Parameters
    ----------
    data : DataFrame or path
        A row for each unit or group of units, with its age and whether it failed.
    name : str, optional
        What linked studies and the report call it.
    **keys
        The keys of a study under `life` in params.yaml. In `prior={"from": result}`, the result of a wear
        or fleet study stands for its name.

    Returns
    -------
    StudyResult
        `to_frame()` is the reliability at `times`, and `model` a `LifeEstimate`.

    References
    ----------
    Jiang, Xing, Wang and Wang, for tests without a failure. docs/life-method.md gives the other methods.

    Examples
    --------
    >>> import pandas as pd
    >>> import wearline
    >>> tests = pd.DataFrame({"hours": [100, 300, 600], "failed": ["yes", "yes", "no"]})  # invented
    >>> life = wearline.life_study(tests, shape=1, times=[500])
    >>> round(life.summary()["reliability"][0]["value"], 3)  # exp(−500 · 2 failures / 1000 h)
    0.368
    """
    return _run("life", data, name, keys, "reliability")


def system_study(
    data: pd.DataFrame | str | PathLike[str] | None = None, *, name: str | None = None, **keys: Any
) -> StudyResult[SystemSummary, SystemModel]:
    """Bound a system's mission reliability from its failure modes and its tests.

    Parameters
    ----------
    data : DataFrame or path
        The table of failure modes, an Open-PSA file, or a folder as `data` in params.yaml.
    name : str, optional
        What the report calls it.
    **keys
        The keys of a study under `systems` in params.yaml. `modes` and `tests` may be DataFrames or paths.
        In `linked={"mode": result}`, the result of a wear, fleet or life study stands for its name,
        as it does in `{"from": result, "unit": "S3"}` and `{"from": result, "age": 4000}`.

    Returns
    -------
    StudyResult
        `to_frame()` is the modes' importance, and `to_frame("stages")` the limits at each stage.

    References
    ----------
    Tan et al. (2021), for the two-line assessment. docs/systems.md gives the method.

    Examples
    --------
    >>> import pandas as pd
    >>> import wearline
    >>> modes = pd.DataFrame({"mode": ["main", "standby"], "probability": [0.1, 0.2]})  # invented
    >>> pumps = wearline.system_study(modes, structure={"parallel": ["main", "standby"]})
    >>> round(pumps.summary()["failure_probability"], 6)
    0.02
    """
    return _run("systems", data, name, keys, "importance")


def growth_study(
    data: pd.DataFrame | str | PathLike[str] | None = None, *, name: str | None = None, **keys: Any
) -> StudyResult[GrowthSummary, GrowthModel]:
    """Predict reliability growth through a test programme, or track the growth that was observed.

    Parameters
    ----------
    data : DataFrame or path
        The table of failure causes or of observed failures, or a folder as `data` in params.yaml.
    name : str, optional
        What the report calls it.
    **keys
        The keys of a study under `growth` in params.yaml. `causes`, `failures` and a design's `causes` may
        be DataFrames or paths.

    Returns
    -------
    StudyResult
        `to_frame()` is the reliability after each test or, without causes, the tracking fit.

    References
    ----------
    Clark and Haigler (1965), for the prediction; MIL-HDBK-189, for tracking.

    Examples
    --------
    >>> import pandas as pd
    >>> import wearline
    >>> causes = pd.DataFrame({"cause": ["leak"], "probability": [0.05], "fix_probability": [0.5]})
    >>> growth = wearline.growth_study(causes, plan=[{"tests": 50}])
    >>> round(growth.summary()["failure_probability"], 3)  # the first row of their Table I
    0.014
    """
    return _run("growth", data, name, keys, "reliability", "tracking", "designs")


def _run(kind: str, data: Any, name: str | None, keys: dict[str, Any], *main: str) -> Any:
    """Read and analyse. The first of `main` that the summary has is the result's default table."""
    with calling(kind, name) as call:
        study, source = call.parse(data, keys)
        reading = source.read(study)
        context = call.context(study, source, reading)
        findings = KINDS[kind].load("analyse")(study, reading.data, context)
    key = next(key for key in main if findings.summary.get(key))
    rows = findings.summary[key]

    def outlook(_: int, unit: str) -> UnitOutlook:
        from wearline.studies.outlooks.wear import unit_outlook  # params let no other kind get here

        return unit_outlook(findings.model, reading.data, unit)

    return call.result(study, context, findings, {key: rows if isinstance(rows, list) else [rows]}, outlook)
