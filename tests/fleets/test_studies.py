import gzip
import json
import shutil
import socket
import threading
import time

import numpy as np
import pandas as pd
import pytest

from tests.cluster import dask_cluster
from tests.fleet import small_fleet
from tests.fleets import records
from tests.support import EXAMPLES, STORED, run_studies
from wearline.cli import main
from wearline.records import gather
from wearline.rul import FleetModel
from wearline.stages import report
from wearline.stages.common.job import Job
from wearline.stages.fleets import evaluate
from wearline.stages.fleets import predict as predict_stage
from wearline.storage import load_model, save_model


def predict(project, data, out, *options):
    return main(["predict", str(project / "models/fleets/small"), str(data), "--out", str(out), *options])


def test_results_have_the_public_keys(project):
    summary = json.loads((project / "reports/fleets/small/summary.json").read_text(encoding="utf-8"))
    for part in ("validation", "test"):
        assert {"rmse", "nasa_score", "crps", "coverage_90", "width_90"} <= set(summary[part])
        assert summary[part]["rmse"] < summary[part]["baselines"]["age_only"]["rmse"]
    assert any("Only 12 training units failed" in sentence for sentence in summary["warnings"])
    table = pd.read_csv(project / "reports/fleets/small/rul.csv")
    public = [
        "unit",
        "time",
        "rul_mean",
        "rul_median",
        "rul_q05",
        "rul_q95",
        "p_fail_2.5",
        "p_fail_30",
        "rul_capped",
    ]
    assert list(table.columns[:9]) == public
    assert table["replace_by"].tolist() == pytest.approx((table["time"] + table["rul_q05"]).tolist())
    assert table["rul_capped"].max() <= 60 < table["rul_q95"].max()
    assert summary["expected_failures"][1]["expected"] == pytest.approx(table["p_fail_30"].sum())


def test_predict_equals_the_pipeline(project, tmp_path):
    assert predict(project, project / "fleet/current.csv", tmp_path / "out.csv") == 0
    assert (tmp_path / "out.csv").read_bytes() == (project / "reports/fleets/small/rul.csv").read_bytes()


def test_predict_takes_other_horizons_and_keeps_formulas_as_text(project, tmp_path):
    frame = pd.read_csv(project / "fleet/current.csv")
    frame.assign(unit="=A" + frame["unit"].astype(str)).to_parquet(tmp_path / "in.parquet")
    assert predict(project, tmp_path / "in.parquet", tmp_path / "out.csv", "--horizons", "7") == 0
    table = pd.read_csv(tmp_path / "out.csv")
    assert (table["unit"][0], "p_fail_7" in table) == ("'=A1", True)


def test_predict_never_overwrites_its_input(project, capsys):
    assert predict(project, project / "fleet/current.csv", project / "fleet/current.csv") == 2
    assert "Name a new file" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("name", "damage", "message"),
    [
        ("model.npz", lambda content: content[:-200], "damaged"),
        ("model.json", lambda content: content[:200], "damaged"),
        ("model.json", lambda content: content.replace(b"sensor_2", b"sensor_9", 1), "damaged"),
        (
            "model.json",
            lambda content: content.replace(b'"format_version": ', b'"format_version": 9'),
            "Upgrade",
        ),
    ],
)
def test_a_damaged_or_newer_model_is_refused(project, tmp_path, capsys, name, damage, message):
    shutil.copytree(project / "models", tmp_path / "models")
    path = tmp_path / "models/fleets/small" / name
    path.write_bytes(damage(path.read_bytes()))
    assert predict(tmp_path, project / "fleet/current.csv", tmp_path / "out.csv") == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out.csv").exists()


def test_a_model_of_format_1_still_forecasts(tmp_path):
    data = EXAMPLES / "turbofan"
    command = [
        "predict",
        STORED / "v1/fleets",
        data / "current_simulated.txt.gz",
        "--out",
        tmp_path / "out.csv",
    ]
    assert main(list(map(str, command))) == 0
    table, truth = pd.read_csv(tmp_path / "out.csv"), np.loadtxt(data / "truth_simulated.txt")
    assert np.mean((table["rul_q05"] <= truth) & (truth <= table["rul_q95"])) >= 0.8
    assert np.sqrt(np.mean((table["rul_capped"] - truth.clip(max=125)) ** 2)) < 15
    released = pd.read_csv(STORED / "v1/fleets/rul.csv")  # whose probabilities had a floor of 3e-5
    pd.testing.assert_frame_equal(table[released.columns], released, rtol=1e-6, atol=4e-5)


def test_a_model_of_format_1_is_stored_again_and_evaluated_without_retraining(tmp_path):
    (tmp_path / "in").mkdir()
    small_fleet(4).to_csv(tmp_path / "in/train.csv", index=False)
    small_fleet(2, seed=1)[:70].to_csv(tmp_path / "in/current.csv", index=False)
    run_studies(tmp_path, fleets={"f": {"data": "in"}})
    job, tables = Job("fleets", "f", tmp_path), []
    shutil.copytree(STORED / "v1/small_fleet", job.models, dirs_exist_ok=True)
    for _ in range(2):
        predict_stage.run(job)
        tables.append((job.reports / "rul.csv").read_bytes())
        save_model(job.models / "model.json", load_model(job.models / "model.json", FleetModel))
    assert tables[0] == tables[1]
    evaluate.run(job)
    assert "Path model" in report.run(tmp_path).read_text(encoding="utf-8")


def test_the_example_fleet_is_the_simulators(tmp_path):
    assert main(["simulate", str(tmp_path), "--units", "60", "--in-service", "30"]) == 0
    made, kept = (
        gzip.decompress((each / "train_simulated.txt.gz").read_bytes())
        for each in (tmp_path, EXAMPLES / "turbofan")
    )
    assert np.array(made.split(), float) == pytest.approx(np.array(kept.split(), float), rel=1e-4, abs=2e-4)


def test_a_sampled_fleet_says_so_and_feeds_a_life_study(tmp_path):
    unused = pd.DataFrame({"unit": [98, *[99] * 6], "time": [0.0, *range(6)], "heat": 0.0})
    pd.concat([small_fleet(40), unused]).to_csv(tmp_path / "fleet.csv", index=False)
    (tmp_path / "tests.csv").write_text("time,failed\n95,1\n90,0\n")
    results = run_studies(
        tmp_path,
        fleets={"f": {"data": "fleet.csv", "max_training_units": 20, "folds": 3, "family": "weibull"}},
        life={"rig": {"data": "tests.csv", "prior": {"from": "fleets.f"}, "times": [100]}},
    )
    for words in ("20 of 42 units", "read only at age 0: 1"):
        assert any(words in sentence for sentence in results["fleets.f"]["warnings"])
    assert (tmp_path / "reports/fleets/f/rul.csv").read_text().count("\n") == 1
    (row,) = results["life.rig"]["reliability"]
    assert row["lower"] < 0.5 < row["upper"]  # lives are uniform from 80 to 120


def test_a_cluster_gives_the_local_results_even_when_a_worker_is_killed(project, tmp_path, monkeypatch):
    from distributed import Client

    frame = pd.read_csv(project / "fleet/current.csv")
    many = pd.concat([frame.assign(unit=frame["unit"] + 10 * copy) for copy in range(20)])
    (tmp_path / "parts").mkdir()
    for part in range(4):
        many[part::4].to_parquet(tmp_path / "parts" / f"{part}.parquet")
    monkeypatch.setattr(gather, "PIECE_CELLS", 20_000)
    assert predict(project, tmp_path / "parts", tmp_path / "local.csv") == 0
    with dask_cluster(tmp_path) as (address, workers), Client(address, set_as_default=False) as client:
        shutil.copytree(project / "fleet", tmp_path / "fleet")
        study = json.loads((project / "params.yaml").read_text())["fleets"]["small"]
        run_studies(tmp_path, fleets={"small": study | {"scheduler": address}})
        for name in ("reports/fleets/small/rul.csv", "models/fleets/small/model.json"):
            assert (tmp_path / name).read_bytes() == (project / name).read_bytes()

        keys = {
            "train": "readings",
            "events": "events.csv",
            "attributes": "machines.csv",
            "time_unit": "days",
        }
        here, there = (
            records.read(tmp_path / name, {}, EXAMPLES / "repaired_pumps", **keys, scheduler=where)
            for name, where in (("here", None), ("there", address))
        )
        np.testing.assert_equal(vars(there.train), vars(here.train))
        assert (there.in_service, there.notices) == (here.in_service, here.notices)

        def kill_when_busy():
            for _ in range(6000):
                if all("Forecasting" in str(tasks) for tasks in client.processing().values()):
                    return workers[0].kill()
                time.sleep(0.005)

        killer = threading.Thread(target=kill_when_busy)
        killer.start()
        assert predict(project, tmp_path / "parts", tmp_path / "remote.csv", "--scheduler", address) == 0
        killer.join()
        assert workers[0].poll() is not None
    assert (tmp_path / "remote.csv").read_bytes() == (tmp_path / "local.csv").read_bytes()


def test_an_unreachable_scheduler_is_a_clear_error(project, tmp_path, capsys):
    with socket.socket() as closed:  # bound, so that nothing else has the port, but not listening
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        assert (
            predict(project, project / "fleet/current.csv", tmp_path / "out.csv", "--scheduler", address) == 2
        )
    assert f"no Dask scheduler answers at {address}" in capsys.readouterr().err
