"""The guide's commands, as they are written, under real DVC. The data are simulated."""

import re
import sqlite3
from contextlib import closing

import pytest

from tests.fleets.plant import plant, until
from tests.manual import misquoted, section
from tests.pipeline.project import Project
from wearline.kinds import KINDS


@pytest.fixture
def project(tmp_path):
    """With the examples' data, and no study."""
    project = Project(tmp_path)
    (project.root / "params.yaml").write_text("".join(f"{kind}: {{}}\n" for kind in KINDS))
    return project


def follow(project, heading, status=0):
    scripts = re.findall(r"```sh\n(.*?)```", section("week-to-week", heading), re.DOTALL)
    done = project.run("sh", "-ec", "".join(scripts))
    assert done.returncode == status, done.stdout
    return done.stdout


def test_a_model_goes_into_use_and_is_retrained(project):
    follow(project, "Put a model in use")
    assert misquoted(section("week-to-week", "Each week"), project.root / "reports/fleets/plant") == []
    project.edit("params.yaml", "origin: simulated", "origin: simulated\n    effort: 0.2")
    assert "The gain is not clear" in follow(project, "Retrain")
    summary = project.summary("fleets/plant")
    assert (summary["trained_until"], summary["track_record"]["forecasts"]) == (summary["as_of"], 0)


def test_a_scheduled_job_draws_on_a_database_and_keeps_the_model(project):

    def export(rows):
        with closing(sqlite3.connect(project.root / "plant.db")) as database:
            rows.to_sql("readings", database, if_exists="replace", index=False)

    export(until(plant(), "2023-03-01"))
    follow(project, "Draw the data from a database")
    project.edit("params.yaml", "guess: false", "effort: 0.2\n    guess: false")
    project.repro()
    models = project.files("models")
    export(until(plant(), "2023-04-01"))
    assert "fleets_train" not in re.findall(r"Running stage '(\w+)", follow(project, "Schedule it", status=3))
    assert project.summary("fleets/line")["as_of"] == "2023-04-01"
    export(until(plant(), "2023-04-08").iloc[300:])
    assert "the data lack the readings of" in follow(project, "Schedule it", status=2)
    assert project.files("models") == models
