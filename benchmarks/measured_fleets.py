"""The default configuration on measured fleets, through every stage, beside simple rivals."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.metrics import roc_auc_score

from benchmarks.fleet_rivals import LEVELS, by_age, by_boosting, by_forest, columns, time_left
from benchmarks.measure import Row, markdown_table, reference_data
from tests.support import run_studies
from wearline.health.histories import ranges

FRACTIONS = np.array([0.1, 0.3, 0.5, 0.7, 0.9])
# The file, the start of the held-out units' names, and the targets: ratio, least and most coverage.
SETS = {
    "MIT cells": ("mit_cells", None, 0.85, 0.85, 0.97),
    "XJTU cells": ("xjtu_cells", None, 0.95, 0.85, 0.97),
    "Virkler's cracks": ("virkler_cracks", None, 0.32, 0.85, 0.97),
    "Paderborn bearings": ("paderborn_bearings", None, 1.0, 0.8, 0.97),
    "HNEI cells": ("hnei_cells", None, 1.25, 0.8, 0.97),
    "MIT cells, a new batch": ("mit_cells", "2018", 1.1, 0.75, None),
}
HORIZON, QUIET_STRIDE = 720, 40


def measure() -> Iterator[Row | str]:
    results = {
        name: score_lives(load(reference_data(), file), batch) for name, (file, batch, *_) in SETS.items()
    }
    keys = {
        "Wearline": "loss",
        "Forest": "forest",
        "Age alone": "age",
        "Raw RMSE": "rmse",
        "Age's RMSE": "age_rmse",
    }
    yield markdown_table(
        ["Set", "Units", *keys],
        (
            [name, str(each["units"]), *(f"{each[key]:.3g}" for key in keys.values())]
            for name, each in results.items()
        ),
    )
    for name, (_, _, ratio, *coverage) in SETS.items():
        yield Row(f"{name}: loss over the better rival's", results[name]["ratio"], "", at_most=ratio)
        yield Row(f"{name}: 90 % coverage", results[name]["coverage"], "", *coverage)
    drives = score_horizon(load(reference_data(), "backblaze_drives"))
    counts = "{expected:.0f} expected, {observed} observed; boosting {rival_expected:.0f}".format(**drives)
    yield Row(
        "Backblaze drives: expected over observed",
        drives["expected"] / drives["observed"],
        "",
        0.8,
        1.2,
        counts,
    )
    least = round(drives["rival_auc"] - 0.02, 3)
    yield Row("Backblaze drives: AUC", drives["auc"], "", least, detail=f"boosting {drives['rival_auc']:.3f}")
    largest = max(each["largest_mean"] for each in (*results.values(), drives))
    yield Row("Largest `rul_mean` over the longest life seen", largest, "", at_most=3)


def load(reference: Path, name: str) -> pd.DataFrame:
    table = pd.read_csv(reference / "fleets" / f"{name}.csv.gz", dtype={"unit": str})
    return table.sort_values(["unit", "time"], ignore_index=True)


def score_lives(table: pd.DataFrame, batch: str | None) -> dict[str, float]:
    """Three folds by unit, or one held-out batch. Each held-out failure is cut five times."""
    ends = table.groupby("unit").tail(1).sample(frac=1, random_state=0)
    units = ends.sort_values("failed", ascending=False, kind="stable")["unit"]
    folds = [units[units.str.startswith(batch)]] if batch else [units[fold::3] for fold in range(3)]
    (left, failed), ours, forest, age, truth = time_left(table), [], [], [], []
    for fold in folds:
        held = table["unit"].isin(fold)
        rows = pd.Index(
            np.concatenate([_cuts(unit) for _, unit in table[held & failed].groupby("unit")["time"]])
        )
        ours.append(forecast(table, table.index[~held], rows))
        forest.append(by_forest(table, table.index[~held], rows))
        age.append(by_age(table[~held], table["time"][rows]))
        truth.append(left[rows])
    got, lives = pd.concat(ours), np.concatenate(truth)

    def pinball(quantiles: np.ndarray) -> float:
        miss = lives[:, None] - quantiles
        return float(np.mean(miss * (LEVELS - (miss < 0))))

    losses = {"forest": pinball(np.concatenate(forest)), "age": pinball(np.concatenate(age))}
    loss = pinball(got[["rul_q05", "rul_median", "rul_q95"]].to_numpy())
    return losses | {
        "units": len(units),
        "loss": loss,
        "ratio": loss / min(losses.values()),
        "coverage": np.mean((got["rul_q05"] <= lives) & (lives <= got["rul_q95"])),
        "rmse": np.sqrt(np.mean((got["rul_mean"] - lives) ** 2)),
        "age_rmse": np.sqrt(np.mean((np.concatenate(age)[:, 1] - lives) ** 2)),
        "largest_mean": got["rul_mean"].max() / table["time"].max(),
    }


def score_horizon(table: pd.DataFrame) -> dict[str, float]:
    """Every other unit trains. Of the readings that no failure follows, a sample stands for the rest."""
    left, failed = time_left(table)
    fails, held = failed & (left <= HORIZON), table.groupby("unit").ngroup() % 2 == 1
    decided = (left > 0) & (fails | (left >= HORIZON))
    drawn = np.random.default_rng(0).random(len(table)) < 1 / QUIET_STRIDE
    rows = table.index[decided & held & (fails | drawn)]
    weights, got = np.where(fails[rows], 1, QUIET_STRIDE), forecast(table, table.index[~held], rows)
    ours, rival = got[f"p_fail_{HORIZON}"], by_boosting(table, table.index[decided & ~held], rows, fails)
    return {
        "observed": fails[rows].sum(),
        "expected": ours @ weights,
        "auc": roc_auc_score(fails[rows], ours, sample_weight=weights),
        "rival_expected": rival @ weights,
        "rival_auc": roc_auc_score(fails[rows], rival, sample_weight=weights),
        "largest_mean": got["rul_mean"].max() / table["time"].max(),
    }


def forecast(table: pd.DataFrame, train: pd.Index, rows: pd.Index) -> pd.DataFrame:
    """rul.csv, with a unit in service for each history that ends at one of `rows`."""
    lengths = table.groupby("unit").cumcount()[rows].to_numpy() + 1
    current = table.iloc[ranges(rows.to_numpy() + 1 - lengths, lengths)].drop(columns="failed")
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder)
        (root / "in").mkdir()
        table.loc[train].to_csv(root / "in/train.csv", index=False)
        current.assign(unit=np.repeat(np.arange(len(rows)), lengths)).to_csv(
            root / "in/current.csv", index=False
        )
        run_studies(root, fleets={"f": {"data": "in", "columns": columns(table), "horizons": [HORIZON]}})
        return pd.read_csv(root / "reports/fleets/f/rul.csv")


def _cuts(times: pd.Series) -> pd.Index:
    seen = np.searchsorted(times, FRACTIONS * times.iloc[-1], side="right")
    return times.index[np.clip(seen, 3, len(times) - 1) - 1]
