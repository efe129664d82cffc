"""One project's life under real DVC. The steps share its state, so they are one test."""

import json
import os
import re
import resource
import shutil
import signal
import subprocess
import time

import pytest
from ruamel.yaml import YAML

from tests.fleet import small_fleet
from tests.manual import misquoted, section
from tests.pipeline.project import Project, studies
from tests.support import CHECKOUT, STORED, write_params


def test_the_default_project_reruns_only_what_a_change_affects(tmp_path):
    project = Project(tmp_path)
    assert len(studies(project.repro())) == 9
    assert project.repro() == set()
    assert project.summary("wear/seals")["reliability"][0]["value"] == pytest.approx(0.8443, abs=1e-3)
    assert project.summary("life/turbopump")["scale"] == pytest.approx(3298.3, abs=0.5)
    assert project.summary("systems/engine")["stages"][0]["test_lower"] == pytest.approx(0.949269, abs=1e-6)
    assert "validation.rmse" in project.run("dvc", "metrics", "show").stdout
    reports, aircraft = project.root / "reports", section("links", "Worked example")
    assert misquoted(section("fleets", "Worked example"), reports / "fleets" / "turbofan") == []
    assert misquoted(aircraft, reports / "systems" / "aircraft") == []

    def chain():
        life, system = project.summary("life/seal_life"), project.summary("systems/turbo_generator")
        return life["reliability"][0]["value"], system["stages"][-1]["fused_lower"]

    before = chain()
    project.edit("data/examples/steam_seal_teardown.csv", "S1,C,500,1.8\n", "S1,C,500,1.65\n")
    assert studies(project.repro()) == {"seals", "seal_life", "turbo_generator"}
    assert all(worse < better for worse, better in zip(chain(), before, strict=True))

    before = project.summary("systems/aircraft")
    examples = project.root / "data" / "examples"
    shutil.copytree(examples / "turbofan_later", examples / "turbofan", dirs_exist_ok=True)
    ran, after = project.repro(), project.summary("systems/aircraft")
    assert studies(ran) == {"turbofan", "aircraft"}
    assert not ran & {"fleets_index@turbofan", "fleets_train@turbofan"}
    assert [each["importance"][0]["mode"] for each in (before, after)] == ["hydraulic_pump", "left_engine"]
    assert after["prior_lower"] < before["prior_lower"]
    assert misquoted(aircraft, reports / "systems" / "aircraft", column=1) == []

    project.edit("params.yaml", "goal: 0.98", "goal: 0.97")
    project.edit(project.code / "life" / "planning.py", '"""', '"""Edited. ')
    ran = project.repro()
    assert {"growth_fit@pump", "life_fit@turbopump"} <= ran
    assert not ran & {"fleets_train@turbofan", "wear_fit@seals", "systems_fit@engine"}


def test_a_fleet_survives_new_data_mistakes_kills_and_a_full_disk(tmp_path):
    project = Project(tmp_path)
    (project.root / "my data").mkdir()
    small_fleet(9).to_csv(project.root / "my data" / "train.csv", index=False)
    small_fleet(3, seed=1).query("time < 60").to_csv(project.root / "my data" / "current.csv", index=False)
    (project.root / "params.yaml").write_text(
        "fleets:\n  pompes à eau: {data: my data, folds: 3, effort: 0.3, horizons: [9]}\n"
        "wear: {}\nlife: {}\nsystems: {}\ngrowth: {}\n",
        encoding="utf-8",
    )
    project.repro()
    models = project.files("models")

    project.edit("my data/current.csv", "\n1,", "\n4,")
    ran = project.repro()
    assert "fleets_predict@pompes à eau" in ran
    assert not ran & {"fleets_train@pompes à eau", "fleets_settings@pompes à eau"}
    results = project.files("models", "reports")

    for name, old, new, message in (
        ("params.yaml", "pompes à eau", "$(touch made)", "cannot name a study"),
        ("my data/train.csv", "\n2,", "\n2,x", "train.csv, row 42, column 'time'"),
    ):
        project.edit(name, old, new)
        assert message in project.refusal()
        assert project.files("models") == models
        project.edit(name, new, old)
    assert not (project.root / "made").exists()

    # Start from nothing, be interrupted in two ways, and still end with the first run's results.
    for folder in ("models", "reports", "data/processed", ".dvc/cache"):
        shutil.rmtree(project.root / folder)
    (project.root / "dvc.lock").unlink()
    options = {"cwd": project.root, "env": project.environment, "start_new_session": True}
    with subprocess.Popen(["dvc", "repro", "-q"], **options) as running:
        while running.poll() is None and not list(project.root.glob("models/fleets/*/*")):
            time.sleep(0.002)
        os.killpg(running.pid, signal.SIGKILL)
    full = project.run(
        *("wearline", "stage", "train", "fleets", "pompes à eau"),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000)),
    )
    assert (full.returncode, "Free some disk space" in full.stdout) == (2, True)
    project.repro()
    assert project.files("models", "reports") == results


def test_a_project_of_the_first_release_runs_with_its_own_pipeline_and_upgrades(tmp_path):
    project = Project(tmp_path)
    shutil.copyfile(STORED / "v1" / "dvc.yaml.txt", project.root / "dvc.yaml")
    small_fleet(9).to_csv(project.root / "fleet.csv", index=False)
    examples = YAML(typ="safe").load(project.root / "params.yaml")
    kept = {"wear": "seals", "life": "seal_life", "systems": "turbo_generator", "growth": "pump"}
    kinds = {kind: {name: examples[kind][name]} for kind, name in kept.items()}
    write_params(project.root, fleets={"small": {"data": "fleet.csv", "folds": 3, "effort": 0.3}}, **kinds)
    assert studies(project.repro()) == {"small", *kept.values()}
    assert project.summary("wear/seals")["reliability"][0]["value"] == pytest.approx(0.8443, abs=1e-3)

    project.edit("params.yaml", '"goal": 0.98', '"goal": 0.97')
    assert studies(project.repro()) == {"pump"}
    assert project.summary("growth/pump")["goal"]["reliability"] == 0.97

    # A later release that changes only modules which this dvc.yaml does not list.
    project.edit(project.code / "studies" / "wear" / "analysis.py", '"""', '"""Edited. ')
    stale = json.loads(project.run("dvc", "status", "--json").stdout)
    assert {"wear_fit@seals", "fleets_train@small", "growth_fit@pump"} <= set(stale)

    (project.code / "template").mkdir()  # as a wheel has it
    shutil.copy(CHECKOUT / "dvc.yaml", project.code / "template")
    assert project.run("wearline", "upgrade").returncode == 0
    assert "growth_fit@pump" in project.run("dvc", "repro", "growth_fit@pump", check=True).stdout


def test_a_project_of_the_second_release_reruns_after_an_upgrade_and_keeps_the_package_whole(tmp_path):
    project = Project(tmp_path)
    shutil.copyfile(STORED / "v2" / "dvc-4.yaml.txt", project.root / "dvc.yaml")
    write_params(project.root, life={"rig": {"data": "data/examples/seal_endurance_tests.csv"}})
    assert studies(project.repro()) == {"rig"}
    project.edit(project.code / "life" / "estimate.py", '"""', '"""Edited. ')
    assert "life_fit@rig" in project.repro()

    (project.code / "template").mkdir()  # as a wheel has it
    shutil.copy(CHECKOUT / "dvc.yaml", project.code / "template")
    project.run("wearline", "upgrade", check=True)
    project.repro()
    package = sorted(project.code.rglob("*.*"))
    project.run("dvc", "remove", "link_code", "--outs", check=True)
    assert sorted(project.code.rglob("*.*")) == package


def test_an_experiment_under_dvc_is_compared_with_the_last_commit(tmp_path):
    project = Project(tmp_path)
    small_fleet(9).to_csv(project.root / "fleet.csv", index=False)
    (project.root / "params.yaml").write_text(
        "fleets:\n  a: {data: fleet.csv, folds: 3}\nwear: {}\nlife: {}\nsystems: {}\ngrowth: {}\n"
    )
    for role in ("AUTHOR", "COMMITTER"):
        project.environment |= {f"GIT_{role}_NAME": "test", f"GIT_{role}_EMAIL": "test@localhost"}
    project.run("dvc", "repro", "fleets_index@a", check=True)
    project.run("git", "add", ".", check=True)
    project.run("git", "-c", "commit.gpgsign=false", "commit", "-m", "Baseline", check=True)
    change = "++fleets.a.index.target=linear"
    tried = project.run("dvc", "exp", "run", "fleets_index@a", "--name", "straight", "-S", change)
    assert tried.returncode == 0, tried.stdout
    table = project.run("wearline", "compare", check=True).stdout
    assert re.search(r"straight +linear +\d", table)
    assert re.search(r"last commit +exponential +\d", table)
