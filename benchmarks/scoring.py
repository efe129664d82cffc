"""Full remaining-life distributions a second, beside surpyval and NASA's progpy."""

import warnings
from collections.abc import Iterator

import numpy as np

from benchmarks.fleet_data import cmapss
from benchmarks.measure import Row, Skipped, best_time, reference_data
from wearline.health import Histories
from wearline.rul import FleetModel, train_fleet

READINGS, UNITS = 200, 4000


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
    ours = UNITS / best_time(lambda: model.predict(fleet))
    detail = f"FD002's model, from {READINGS} raw readings of 21 sensors, with flags"
    yield Row("Full RUL distributions", ours, "units/s", at_least=1000, detail=detail)
    with warnings.catch_warnings(action="ignore"):
        peers = (("surpyval", _surpyval(model, train, fleet), 3), ("progpy", _progpy(model, fleet), 100))
    for name, (rate, how), target in peers:
        yield Row(f"Against {name}", ours / rate, "×", at_least=target, detail=f"{rate:.3g} units/s: {how}")


def _wear(model: FleetModel, histories: Histories) -> np.ndarray:
    """1 − our health index at every row. The peers get it for nothing."""
    values = model.experts.conditioner.apply(histories).cleaned.values
    return 1 - model.experts.index.apply(np.nan_to_num(values))


def _surpyval(model: FleetModel, train: Histories, fleet: Histories) -> tuple[float, str]:
    from surpyval.degradation import DegradationAnalysis

    some, few = train.take(np.arange(100)), fleet.take(np.arange(200))
    peer = DegradationAnalysis.fit(
        some.time, _wear(model, some), some.owner, threshold=1, path="offset-exponential"
    )
    units = list(zip(few.time.reshape(-1, READINGS), _wear(model, few).reshape(-1, READINGS), strict=True))
    seconds = best_time(lambda: [peer.predict_rul(*unit, random_state=0) for unit in units])
    return len(units) / seconds, "`predict_rul` with its defaults, offset-exponential path, one ready index"


def _progpy(model: FleetModel, fleet: Histories) -> tuple[float, str]:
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
    seconds = best_time(lambda: predictor.predict(state, n_samples=1000, dt=1, horizon=500), repeats=2)
    return 1 / seconds, "1,000 Monte Carlo samples of exponential wear, from a state that is given"
