"""The recipes in docs/architecture.md work as they are written. The data are simulated."""

import os
import re
import shutil
import subprocess
import sys

import pandas as pd
import pytest
from scipy import stats

from tests.fleet import small_fleet
from tests.manual import section
from tests.support import CHECKOUT, run_studies
from wearline.life.families import FAMILIES
from wearline.rul.members import MEMBERS
from wearline.stages import report


def recipe(heading, language="python"):
    return re.search(rf"```{language}\n(.*?)```", section("architecture", heading), re.DOTALL)[1]


def test_a_new_member_is_weighed_stored_and_reported(tmp_path, monkeypatch):
    monkeypatch.setitem(MEMBERS, "line", None)  # so that it is taken out again
    exec(recipe("Adding a member"), {"__name__": __name__})
    (tmp_path / "in").mkdir()
    small_fleet().to_csv(tmp_path / "in" / "train.csv", index=False)
    small_fleet(3, seed=1).query("time < 60").to_csv(tmp_path / "in" / "current.csv", index=False)
    entry = {"data": "in", "folds": 3}
    members = run_studies(tmp_path, fleets={"f": entry})["fleets.f"]["validation"]["experts"]
    assert members["line"]["score"] < members["age_only"]["score"]
    assert sum(each["weight"] for each in members.values()) == pytest.approx(1)
    assert "Straight line" in report.run(tmp_path).read_text(encoding="utf-8")


def test_a_new_life_distribution_is_fitted(capsys):
    try:
        exec(recipe("Adding a life distribution"), {"__name__": __name__})
    finally:
        FAMILIES.pop("frechet", None)
    scale = stats.invweibull.fit([410, 520, 640, 900, 1500], floc=0)[2]
    assert int(capsys.readouterr().out) == round(scale)


def test_a_new_word_is_read(tmp_path):
    old, new = (line[1:] for line in recipe("Adding a word", "diff").splitlines())
    package = shutil.copytree(CHECKOUT / "pipeline" / "wearline", tmp_path / "wearline")
    vocabulary = package / "core" / "vocabulary.py"
    vocabulary.write_text(vocabulary.read_text("utf-8").replace(old, new, 1), "utf-8")
    pd.DataFrame({"hours": [5, 8, 9], "status": ["Seized", "Seized", "OK"]}).to_csv(tmp_path / "t.csv")
    script = "import wearline; print(wearline.life_study('t.csv').summary()['failures'])"
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    found = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, env=environment)
    assert int(found) == 2
