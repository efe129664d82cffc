"""Comparing health indices, on experiments that are laid out in git as DVC keeps them."""

import json
import subprocess

import numpy as np
import pytest
from scipy import stats

from tests.support import write_params
from wearline.cli import main
from wearline.params.index import IndexSettings
from wearline.project.init import init_project
from wearline.rul.index.comparison import UnitErrors

RECORD = "reports/fleets/a/index_trial.json"
SQUARES = np.array([4.0, 100, 16, 64, 9, 25, 49, 81])


def test_the_difference_is_a_paired_t_interval():
    random, unit, ones = np.random.default_rng(0), np.repeat(np.arange(12), 3), np.ones(36)
    truth, shared = random.uniform(10, 50, 36), random.normal(0, 5, 36)
    errors = [shared + random.normal(0, spread, 36) for spread in (3, 1)]
    worse, better = (UnitErrors.of(truth + error, truth, unit, ones) for error in errors)
    rmse = [np.sqrt(np.mean(error**2)) for error in errors]
    low, high = stats.ttest_rel(*((e**2).reshape(12, 3).mean(axis=1) for e in errors)).confidence_interval(
        0.9
    )
    assert worse.excess_over(better, 0.9) == pytest.approx((rmse[0] - rmse[1], (high - low) / 2 / sum(rmse)))


def git(*arguments):
    who = ["-c", "user.name=test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=false"]
    return subprocess.run(
        ["git", *who, *arguments], capture_output=True, text=True, check=True
    ).stdout.strip()


def trial(squares, truth=30.0, **index):
    errors = {"weight": [1.0] * 8, "truth": [truth] * 8, "square": list(squares)}
    params = IndexSettings(**index).model_dump()
    return json.dumps({"params": params, "errors": errors, "rmse_interval": [5, 8], "age_only_rmse": 20})


@pytest.fixture
def project(tmp_path, monkeypatch):
    init_project(tmp_path, empty=True)
    write_params(tmp_path, fleets={"a": {"data": "a.csv"}})
    monkeypatch.chdir(tmp_path)
    return tmp_path


def experiment(project, name, content):
    """As DVC keeps one: a commit under refs/exps, whose dvc.lock points into the cache."""
    baseline, checksum = git("rev-parse", "HEAD"), name.encode().hex().ljust(32, "0")[:32]
    cached = project / ".dvc" / "cache" / "files" / "md5" / checksum[:2] / checksum[2:]
    cached.parent.mkdir(parents=True, exist_ok=True)
    cached.write_text(content)
    lock = {"schema": "2.0", "stages": {"fleets_index@a": {"outs": [{"path": RECORD, "md5": checksum}]}}}
    (project / "dvc.lock").write_text(json.dumps(lock))
    git("add", "dvc.lock")
    commit = git("commit-tree", git("write-tree"), "-p", baseline, "-m", name)
    git("update-ref", f"refs/exps/{baseline[:2]}/{baseline[2:]}/{name}", commit)


def test_experiments_are_ranked_within_the_width_and_only_like_with_like(project, capsys):
    git("commit", "--allow-empty", "-m", "Baseline")
    (project / RECORD).parent.mkdir(parents=True)
    (project / RECORD).write_text(trial(SQUARES + np.resize([5, -3], 8)))
    experiment(project, "good", trial(SQUARES, ridge=0.1))
    experiment(project, "poor", trial(SQUARES + np.resize([5, 6], 8), method="trees"))
    experiment(project, "capped", trial(SQUARES / 4, truth=20.0))
    assert main(["compare"]) == 0
    said = capsys.readouterr().out
    header, *rows = (line.split() for line in said.split("\n\n")[1].splitlines())
    assert header[:4] == ["run", "method", "ridge", "index.rmse"]
    assert [(row[0], row[-1]) for row in rows] == [
        ("good", "best"),
        ("workspace", "unclear"),
        ("poor", "worse"),
    ]
    assert rows[0][3] == f"{np.sqrt(SQUARES.mean()):.1f}"
    assert "another `rul_cap`: capped." in said

    experiment(project, "long-name-" * 6, trial(SQUARES + 1, method="column", column="[bold]wear " * 12))
    assert main(["compare", "a"]) == 0
    said = capsys.readouterr().out
    assert "[bold]wear" in said
    assert max(map(len, said.splitlines())) <= 100


def test_it_says_what_to_do_without_an_experiment_a_fleet_or_git(project, capsys):
    assert main(["compare"]) == 0
    assert "dvc exp run fleets_index@a" in capsys.readouterr().out
    assert main(["compare", "b"]) == 2
    assert "there is no fleet 'b'" in capsys.readouterr().err
    (project / ".dvc" / "config").write_text("[core]\n    no_scm = true\n")
    assert main(["compare"]) == 2
    assert "experiments need git" in capsys.readouterr().err
