"""Full remaining-life distributions a second, beside surpyval and NASA's progpy."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.fleet_data import cmapss
from benchmarks.measure import Race, Row, Skipped, best_time, one_thread, reference_data
from wearline.health import Histories
from wearline.rul import FleetModel, train_fleet

READINGS, UNITS = 200, 4000
_COMPARED = 500


def measure() -> Iterator[Row]:
    try:
        import progpy  # noqa: F401
        import surpyval  # noqa: F401
    except ImportError:
        raise Skipped('install the peers: pip install ".[peers]"') from None
    train = cmapss(reference_data(), "FD002")[0]
    model = train_fleet(train).model
    fleet = train.take(np.resize(np.flatnonzero(train.counts > READINGS), UNITS))
    fleet = fleet.where(fleet.position < READINGS)
    few = fleet.take(np.arange(_COMPARED))
    detail = f"FD002's model, from {READINGS} raw readings of 21 sensors, with flags"
    rate = UNITS / best_time(lambda: _forecast(model, fleet))
    yield Row("Full RUL distributions, on all cores", rate, "units/s", at_least=1000, detail=detail)
    with one_thread(), warnings.catch_warnings(action="ignore"):
        race = Race.of(partial(_forecast, model, few), _surpyval(model, train, few))
        how = f"{_COMPARED} units; its `predict_rul` with its defaults, on an index that it is given"
        yield race.faster("Speed over surpyval, on one thread", 5, how)
        race = Race.of(partial(_forecast, model, few), _progpy(model, few), rounds=3)
        race = replace(race, ours=[seconds / _COMPARED for seconds in race.ours])
        how = "a unit; it steps 1,000 samples of exponential wear forward, from a state that it is given"
        yield race.faster("Speed over progpy, on one thread", 100, how)


def _forecast(model: FleetModel, fleet: Histories) -> list[np.ndarray]:
    remaining = model.predict(fleet).remaining
    return [remaining.quantile(share) for share in (0.05, 0.5, 0.95)]


def _wear(model: FleetModel, histories: Histories) -> np.ndarray:
    """1 − our health index at every row. The peers get it for nothing."""
    values = model.preprocessor.conditioner.apply(histories).cleaned.values
    return 1 - model.preprocessor.index.apply(np.nan_to_num(values))


def _surpyval(model: FleetModel, train: Histories, few: Histories) -> Callable[[], object]:
    from surpyval.degradation import DegradationAnalysis

    some = train.take(np.arange(100))
    peer = DegradationAnalysis.fit(
        some.time, _wear(model, some), some.owner, threshold=1, path="offset-exponential"
    )
    units = list(zip(few.time.reshape(-1, READINGS), _wear(model, few).reshape(-1, READINGS), strict=True))
    return lambda: [peer.predict_rul(*unit, random_state=0) for unit in units]


def _progpy(model: FleetModel, fleet: Histories) -> Callable[[], object]:
    from progpy import PrognosticsModel
    from progpy.predictors import MonteCarlo
    from progpy.uncertain_data import MultivariateNormalDist

    class Exponential(PrognosticsModel):
        inputs, states, outputs, events = [], ["wear", "rate"], ["wear"], ["failure"]
        default_parameters = {"x0": {"wear": 0.02, "rate": 0.02}}  # noqa: RUF012

        def dx(self, state, load):
            return self.StateContainer({"wear": state["rate"] * state["wear"], "rate": 0.0})

        def output(self, state):
            return self.OutputContainer({"wear": state["wear"]})

        def event_state(self, state):
            return {"failure": 1 - state["wear"]}

    wear = np.median(_wear(model, fleet.take(np.arange(100))).reshape(-1, READINGS)[:, -5:])
    state = MultivariateNormalDist(["wear", "rate"], [wear, 0.02], np.diag([0.03**2, 0.002**2]))
    predictor = MonteCarlo(Exponential())
    return lambda: predictor.predict(state, n_samples=1000, dt=1, horizon=500)
