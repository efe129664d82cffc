"""The accuracy of the one default configuration, on public fleets as they are and as they are spoilt."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.fleet_data import censor, cmapss, cut, filters, spoil
from benchmarks.measure import Row, markdown_table, reference_data
from tests.support import run_studies
from wearline.rul import Distributions, train_fleet
from wearline.rul.validation import score

CAP = 125
TARGETS = {"FD001": (9.3, 4.95), "FD002": (9.2, 4.52), "FD003": (8.55, 3.71)}  # RMSE, CRPS
MODELS = {
    "age_only": "age only",
    "mean_variance": "mean/variance",
    "index": "index alone",
    "trees": "trees",
    "path": "path model",
}


def measure() -> Iterator[Row | str]:
    reference, results = reference_data(), {}
    for name in TARGETS:
        files = {
            role: f"{part}_{name}.txt.gz"
            for role, part in (("train", "train"), ("current", "test"), ("truth", "RUL"))
        }
        study = {"data": reference / "cmapss", **files, "rul_cap": CAP, "horizons": [10, 30, 50]}
        with tempfile.TemporaryDirectory() as folder:
            start = time.perf_counter()
            results[name] = run_studies(Path(folder), fleets={name: study})[f"fleets.{name}"]
            results[name]["seconds"] = time.perf_counter() - start
    yield _ablations(results)
    for name, (rmse, crps) in TARGETS.items():
        test, seconds = results[name]["test"], results[name]["seconds"]
        detail = f"{seconds:.0f} s to read, train, cross-validate and score"
        yield Row(f"{name}: capped RMSE", test["rmse"], "", at_most=rmse, detail=detail)
        yield Row(f"{name}: capped CRPS", test["crps"], "", at_most=crps)
        yield Row(f"{name}: 90 % coverage", test["coverage_90"], "", 0.86, 0.95)
    yield Row(
        "Mean capped RMSE", np.mean([each["test"]["rmse"] for each in results.values()]), "", at_most=8.8
    )
    yield from _filters(reference)
    yield from _spoilt(reference, results["FD001"]["test"]["rmse"])


def _estimate(scores: dict, key: str) -> str:
    lower, upper = scores[f"{key}_interval"]
    return f"{scores[key]:.2f} ({lower:.2f}–{upper:.2f})"


def _ablations(results: dict) -> str:
    rows = []
    for name, summary in results.items():
        for model, title in (MODELS | {None: "**combined**"}).items():
            held_out, test = (
                summary[part]["baselines"][model] if model else summary[part]
                for part in ("validation", "test")
            )
            estimates = [_estimate(test, key) for key in ("rmse", "rmse_raw", "crps")]
            rest = [f"{test['nasa_score']:,.0f}", f"{test['coverage_90']:.2f}", f"{test['width_90']:.1f}"]
            rows.append([name, title, f"{held_out['rmse']:.2f}", *estimates, *rest])
    header = [
        "Set",
        "Model",
        "CV RMSE",
        "Test RMSE",
        "Raw test RMSE",
        "CRPS",
        "NASA score",
        "Coverage",
        "Width",
    ]
    return markdown_table(header, rows)


def _filters(reference: Path) -> Iterator[Row]:
    """Five folds by unit around the whole of training, with each held-out filter cut four times."""
    fleet, parts = filters(reference), []
    folds = np.random.default_rng(0).permutation(len(fleet)) % 5
    for fold in range(5):
        units = np.flatnonzero(folds == fold)
        model, held = train_fleet(fleet.take(np.flatnonzero(folds != fold))).model, fleet.take(units)
        for fraction in (0.3, 0.5, 0.7, 0.9):
            forecast = model.predict(cut(held, fraction))
            parts.append((forecast.remaining.quantiles, held.ages - forecast.age, units))
    quantiles, truth, unit = map(np.concatenate, zip(*parts, strict=True))
    scores = score(Distributions(quantiles), truth, unit, None, 0)
    yield Row("Filters: RMSE", scores["rmse"], "", at_most=10, detail=_estimate(scores, "rmse"))
    yield Row("Filters: 90 % coverage", scores["coverage_90"], "", 0.85, 0.95)


def _spoilt(reference: Path, clean_rmse: float) -> Iterator[Row]:
    train, test, truth = cmapss(reference, "FD001")

    def scores(training, current):
        return score(
            train_fleet(training).model.predict(current).remaining, truth, np.arange(len(truth)), CAP, 0
        )

    def mean(runs, key):
        return np.mean([run[key] for run in runs])

    def spread(runs, key):
        values = [run[key] for run in runs]
        return f"mean of {len(runs)} draws, {min(values):.2f} to {max(values):.2f}"

    runs = [scores(censor(train, 0.6, seed), test) for seed in range(3)]
    name = "FD001, 60 % of training units cut short"
    yield Row(f"{name}: RMSE", mean(runs, "rmse"), "", at_most=12.5, detail=spread(runs, "rmse"))
    yield Row(
        f"{name}: coverage", mean(runs, "coverage_90"), "", at_least=0.83, detail=spread(runs, "coverage_90")
    )
    runs = [scores(spoil(train, seed), spoil(test, seed + 10)) for seed in range(3)]
    rise = mean(runs, "rmse") - clean_rmse
    yield Row(
        "FD001, 10 % blanks and 0.5 % spikes: rise in RMSE",
        rise,
        "",
        at_most=1.5,
        detail=spread(runs, "rmse"),
    )
    for count in (5, 10):
        runs = [scores(train.take(np.arange(count) + count * draw), test) for draw in range(6)]
        error, width = mean(runs, "rmse"), mean(runs, "width_90")
        detail = f"{spread(runs, 'coverage_90')}; RMSE {error:.1f}, width {width:.0f}"
        yield Row(f"FD001, {count} training units: coverage", mean(runs, "coverage_90"), "", detail=detail)
    model = train_fleet(train).model
    for name, units in (("FD001", test), ("FD003", cmapss(reference, "FD003")[1])):
        flagged = 100 * np.mean([bool(flags) for flags in model.predict(units).flags])
        yield Row(f"{name} test units flagged by the FD001 model", flagged, "%")
