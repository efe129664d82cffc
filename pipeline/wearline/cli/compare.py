"""`wearline compare`: a fleet's health indices, one row for each experiment, the best first."""

import math
import textwrap
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
from rich.console import Console
from rich.table import Table
from rich.text import Text

from wearline.core.errors import InputError
from wearline.params.load import load_params, suggest
from wearline.project.experiments import LAST_COMMIT, Revision, revisions
from wearline.project.git import quoted
from wearline.project.upgrade import pipeline_version
from wearline.rul.index.comparison import UnitErrors
from wearline.storage.files import read_json

WIDTH = 100
LEVEL = 0.9  # as of all the fleet's intervals
WORKSPACE = "workspace"
_FIRST_WITH_TRIALS = 4  # the version of dvc.yaml that began to keep each index's errors
_MOST_DECIMALS = 6  # so that the results always fit the width


@dataclass(frozen=True)
class Trial:
    """One run of a fleet's index stage."""

    name: str
    params: dict[str, Any]
    errors: UnitErrors | None  # None if the index gave no forecasts
    interval: list[float]
    age_only: float

    @classmethod
    def read(cls, name: str, path: Path) -> Self:
        stored = read_json(path)
        sums = stored["errors"]
        errors = sums and UnitErrors(**{key: np.array(values) for key, values in sums.items()})
        return cls(name, stored["params"], errors, stored["rmse_interval"], stored["age_only_rmse"])


def compare_indices(fleet: str | None) -> None:
    """Print a table for the fleet, or for each."""
    fleets = load_params().studies["fleets"]
    if fleet and (fleet := fleet.removeprefix("fleets.")) not in fleets:
        raise InputError(f"there is no fleet {fleet!r}", suggest(fleet, fleets))
    if not fleets:
        raise InputError("params.yaml lists no fleet", "Only a fleet has a health index to compare")
    if pipeline_version(Path()) < _FIRST_WITH_TRIALS:
        raise InputError("this dvc.yaml keeps no record of each index", "Run `wearline upgrade`")
    known = revisions(Path())
    for name in [fleet] if fleet else fleets:
        _compare(name, fleets[name].model_dump()["index"], known)


def _compare(fleet: str, stated: dict[str, Any], known: list[Revision]) -> None:
    record = f"reports/fleets/{fleet}/index_trial.json"
    paths = [(WORKSPACE, Path(record))] if Path(record).is_file() else []
    paths += [(each.name, each.files[record]) for each in known if record in each.files]
    trials = [Trial.read(name, path) for name, path in paths]
    scored = [(trial, trial.errors) for trial in trials if trial.errors]
    paired = [(trial, errors) for trial, errors in scored if errors.pairs_with(scored[0][1])]
    if paired:
        _say(f"fleets.{fleet}: the cross-validated error of each index on {len(paired[0][1].weight)} units")
        _print_table(sorted(paired, key=lambda pair: pair[1].rmse))
    else:
        _say(f"fleets.{fleet}: no index has been scored yet.")
    shown = [trial.name for trial, _ in paired]
    found = [trial.name for trial in trials]
    left_out = {
        "as the index gave no forecasts": [trial.name for trial in trials if not trial.errors],
        "as they were scored on other units or lives, or with another `rul_cap`": [
            trial.name for trial, _ in scored if trial.name not in shown
        ],
        "as DVC holds no result of theirs for this fleet (was dvc.lock committed first?)": [
            each.name for each in known if each.name not in (*found, LAST_COMMIT)
        ],
    }
    for reason, names in left_out.items():
        if names:
            _say(f"Left out, {reason}: {', '.join(names)}.")
    if found[:1] == [WORKSPACE] and any(trials[0].params.get(key) != value for key, value in stated.items()):
        _say("`index` in params.yaml has changed since the workspace's row was scored.")
    if not set(shown) - {WORKSPACE, LAST_COMMIT}:
        _say("There is no experiment to compare yet. To try another index:")
        print('  dvc repro\n  git add .\n  git commit -m "Record the baseline"')
        stage = quoted(f"fleets_index@{fleet}")
        key = quoted(f"++fleets.{fleet}.index.method=trees")
        print(f"  dvc exp run {stage} -S {key}")
    print()


def _print_table(ranked: list[tuple[Trial, UnitErrors]]) -> None:
    first, best = ranked[0]
    keys = [key for key, value in first.params.items() if any(t.params.get(key) != value for t, _ in ranked)]
    # The more indices are tried, the likelier one seems worse by chance. Bonferroni's rule allows for that.
    rivals = len({errors.rmse for _, errors in ranked}) - 1
    level = 1 - (1 - LEVEL) / max(rivals, 1)
    rows = [["run", *keys, "index.rmse (90 %)", "over the best", "verdict"]]
    for trial, errors in ranked:
        low, high = trial.interval
        excess, reach = errors.excess_over(best, level)
        own = _digits(high - low)
        gap = _digits(reach)
        rows.append(
            [
                trial.name,
                *(_cell(trial.params.get(key)) for key in keys),
                f"{errors.rmse:.{own}f} ({low:.{own}f} to {high:.{own}f})",
                f"{excess:+.{gap}f} ± {reach:.{gap}f}" if excess else "",
                "best" if not excess else "worse" if excess > reach else "unclear",
            ]
        )
    if sum(max(map(len, column)) + 2 for column in zip(*rows, strict=True)) - 2 > WIDTH:
        params = ["params", *("\n".join(map("{}: {}".format, keys, row[1:-3])) for row in rows[1:])]
        rows = [[row[0], joined, *row[-3:]] for row, joined in zip(rows, params, strict=True)]
    print("", *_drawn(rows), "", sep="\n")
    _say(f"Lower is better. Age alone gives {first.age_only:.{_digits(np.ptp(first.interval))}f}.")
    if rivals:
        _say(
            "Differences are taken unit by unit. One that is smaller than its ± is unclear: it may be noise."
        )


def _drawn(rows: list[list[str]]) -> list[str]:
    """Long names and params fold, and the three columns of results do not."""
    table = Table(box=None, pad_edge=False, show_header=False)
    for at in range(-len(rows[0]), 0):
        table.add_column(overflow="fold", no_wrap=at >= -3)
    for row in rows:
        table.add_row(*map(Text, row))
    console = Console(width=WIDTH, color_system=None)
    with console.capture() as drawn:
        console.print(table)
    return [line.rstrip() for line in drawn.get().splitlines()]


def _digits(width: float) -> int:
    """The decimals that show two digits of an interval's width."""
    return min(max(1 - math.floor(math.log10(width)), 0), _MOST_DECIMALS) if width > 0 else 2


def _cell(value: object) -> str:
    if isinstance(value, list):  # the sensors
        return str(len(value))
    return "-" if value is None else f"{value:g}" if isinstance(value, float) else str(value)


def _say(text: str) -> None:
    print(textwrap.fill(text, WIDTH, break_on_hyphens=False))
