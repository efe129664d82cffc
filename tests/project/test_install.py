"""Wearline installed outside the checkout, with this environment's dependencies and no network."""

import csv
import os
import shutil
import subprocess
import sys

import pytest

from tests.support import CHECKOUT, EXAMPLES, STORED


def run(folder, *command, **variables):
    done = subprocess.run(command, cwd=folder, env=os.environ | variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_init_check_and_predict_work_once_installed(tmp_path, origin):
    source, site, project = tmp_path / "source", tmp_path / "site", tmp_path / "my project"
    for name in ("pipeline", "data/examples"):
        shutil.copytree(CHECKOUT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "dvc.yaml", "params.yaml", ".gitignore", ".gitattributes"):
        shutil.copy(CHECKOUT / name, source)
    if origin == "wheel":
        run(source, sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path)
        (requirement,) = tmp_path.glob("*.whl")
    else:
        settings = ["-c", "user.name=test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=false"]
        for command in (["init"], ["add", "."], [*settings, "commit", "-m", "Copy the checkout"]):
            run(source, "git", *command)
        requirement = f"git+{source.as_uri()}"
    offline = ["--no-deps", "--no-index", "--no-build-isolation", "--no-cache-dir", "--no-compile"]
    run(tmp_path, sys.executable, "-m", "pip", "install", *offline, "--target", site, requirement)
    source.rename(tmp_path / "gone")

    def wearline(folder, *arguments):
        return run(folder, shutil.which("wearline", path=site / "bin"), *arguments, PYTHONPATH=str(site))

    wearline(tmp_path, "init", project)
    assert (project / "pipeline" / "wearline").resolve() == (site / "wearline").resolve()
    assert (project / "dvc.yaml").read_bytes() == (CHECKOUT / "dvc.yaml").read_bytes()
    assert "fleets" in wearline(project, "check")
    current = EXAMPLES / "turbofan" / "current_simulated.txt.gz"
    wearline(tmp_path, "predict", STORED / "v1" / "fleets", current, "--out", "rul.csv")
    with (tmp_path / "rul.csv").open(encoding="utf-8") as stream:
        units = list(csv.DictReader(stream))
    assert units
    assert all(0 <= float(unit["rul_q05"]) < float(unit["rul_q95"]) for unit in units)
