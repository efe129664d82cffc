"""A fleet from week to week, on a simulated plant."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest

import wearline
from tests.fleets import records
from tests.fleets.plant import TRAINED, plant, until
from tests.support import run_step, run_studies, write_params
from wearline.cli import main
from wearline.core.errors import InputError
from wearline.params.load import load_params
from wearline.stages import report
from wearline.stages.common import ingest
from wearline.stages.common.job import Job

WEEK = pd.Timedelta(days=7)
NOW = pd.Timestamp(TRAINED) + 26 * WEEK
WHOLE = plant()
ROWS = until(WHOLE[(WHOLE["unit"] != "U52") | (WHOLE["date"] < NOW - 6 * WEEK)], NOW)  # one goes silent
STUDY = {"data": "t.csv", "trained_until": TRAINED, "folds": 3, "costs": {"planned": 1, "unplanned": 5}}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    root = tmp_path_factory.mktemp("plant")
    ROWS.to_csv(root / "t.csv", index=False)
    return root, run_studies(root, fleets={"f": STUDY | {"as_of": str(NOW.date())}})["fleets.f"]


@pytest.fixture
def copy(project, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(project[0], tmp_path / "copy"))
    return Job("fleets", "f")


def table_of(project):
    return pd.read_csv(project[0] / "reports/fleets/f/rul.csv", index_col="unit", parse_dates=["last_read"])


def forecast_on(project, date):
    """Of the units that had not failed by then."""
    rows = until(ROWS, date)
    running = rows[rows.groupby("unit")["failed"].transform("sum") == 0]
    return wearline.predict(project[0] / "models/fleets/f", running, as_of=date).set_index("unit")


def test_risks_in_days_count_from_as_of_at_each_units_own_pace(project):
    table = table_of(project)
    last = ROWS.groupby("unit").last().loc[table.index]
    first = ROWS.groupby("unit").first().loc[table.index]
    seasoned = table.index[last["date"] > first["date"]]
    usage = ((last["hours"] - first["hours"]) / (last["date"] - first["date"]).dt.days)[seasoned]
    assert (table["last_read"] == last["date"]).all()
    assert table["usage"][seasoned].tolist() == pytest.approx(usage.tolist(), rel=5e-3)
    for unit in seasoned:
        row = table.loc[unit]
        ahead = usage[unit] * ((NOW - row["last_read"]).days + 30)
        same = wearline.predict(project[0] / "models/fleets/f", ROWS[ROWS["unit"] == unit], horizons=[ahead])
        assert row["p_fail_30d"] == pytest.approx(same.filter(like="p_fail").iloc[0, 0], abs=0.01)
        due = row["last_read"] + pd.Timedelta(days=(row["replace_by"] - row["time"]) / usage[unit])
        assert abs(pd.Timestamp(row["replace_by_date"]) - due) < pd.Timedelta(days=1.5)


def test_a_silent_unit_is_flagged_and_kept_out_of_the_totals(project):
    table = table_of(project)
    summary = project[1]
    assert table.index[table["flags"].fillna("").str.contains("silent")].tolist() == ["U52"]
    month = summary["expected_failures_by_days"][0]
    others = table["p_fail_30d"].drop("U52")
    assert (month["horizon"], month["expected"]) == (30, pytest.approx(others.sum()))
    assert month["expected_if_silent_units_run"] == pytest.approx(table["p_fail_30d"]["U52"])
    alerts = json.loads((project[0] / "reports/fleets/f/alerts.json").read_text())
    assert summary["at_risk"] == [row["unit"] for row in alerts["at_risk"]]
    assert set(summary["at_risk"]) == set(others.index[others > 0.05]) != set()
    assert (alerts["as_of"], alerts["model_id"]) == (str(NOW.date()), table["model_id"].iloc[0])


def test_the_track_record_agrees_with_a_tally_of_weekly_forecasts(project):
    ends = ROWS[ROWS["failed"] == 1].set_index("unit")
    weekly = pd.concat(
        {date: forecast_on(project, date) for date in pd.date_range(TRAINED, NOW - WEEK, freq="7D")}
    )
    weekly = weekly[~weekly["flags"].str.contains("silent")].rename_axis(["review", "unit"]).reset_index()
    record = project[1]["track_record"]
    assert (record["forecasts"], record["failures"]) == (len(weekly), (ends["date"] > TRAINED).sum())
    known = weekly[weekly["unit"].isin(ends.index)]
    left = ends["hours"][known["unit"]].to_numpy() - known["time"]
    assert record["coverage_90"] == pytest.approx(
        left.between(known["rul_q05"], known["rul_q95"]).mean(), abs=0.04
    )
    for failure in record["failed_units"]:
        own = known[known["unit"] == failure["unit"]]
        warned = own["review"][(own["p_fail_30d"] > 0.05)[::-1].cummin()[::-1]].min()
        assert failure["warning_days"] == pytest.approx((ends["date"][failure["unit"]] - warned).days)
    assert record["verdict"] == "keep"


def test_changes_are_those_between_two_weekly_runs(project):
    before = forecast_on(project, NOW - WEEK)
    now = table_of(project).drop("U52")
    changes = project[1]["changes"]
    at_risk = [set(each.index[each["p_fail_30d"] > 0.05]) for each in (before, now)]
    assert set(changes["newly_at_risk"]) == at_risk[1] - at_risk[0]
    assert set(changes["failed"]) == set(before.index) - set(now.index) - {"U52"}
    assert set(changes["new"]) == set(now.index) - set(before.index)
    moves = (now["p_fail_30d"] - before["p_fail_30d"]).abs()
    assert changes["largest_moves"][0]["unit"] == moves.idxmax()


def test_the_forecast_is_cheaper_than_a_fixed_age_where_the_sensors_tell(project):
    policies = project[1]["policies"]
    assert policies["forecast"]["cost_rate_interval"][1] < policies["fixed_age"]["cost_rate"]
    assert policies["fixed_age"]["cost_rate"] < policies["run_to_failure"]["cost_rate"]


@pytest.mark.parametrize("drift", [{"later_life": 0.55}, {"later_limit": 0.6}], ids=str)
def test_a_drifted_fleet_is_told_to_retrain(drift, copy):
    plant(days=850, **drift).to_csv("t.csv", index=False)
    later = Job("fleets", "f", entry=load_params().study("fleets", "f").model_copy(update={"as_of": None}))
    for step in ("ingest", "predict", "evaluate"):
        run_step(later, step)
    summary = json.loads((copy.reports / "summary.json").read_text())
    assert (summary["track_record"]["verdict"], summary["notices"][0]["code"]) == ("retrain", "retrain")


def training_files(root):
    kept = [
        *(root / "data/processed/fleets/f/train").iterdir(),
        root / "data/processed/fleets/f/settings.json",
    ]
    return {path.name: path.read_bytes() for path in kept}


@pytest.mark.parametrize("date", [TRAINED, "2030-01-01"])
def test_later_rows_change_nothing_that_training_reads(date, project, copy):
    until(WHOLE, date).to_csv("t.csv", index=False)
    run_step(copy, "ingest")
    assert training_files(copy.root) == training_files(project[0])


@pytest.mark.parametrize(
    ("rows", "lost"),
    [
        (ROWS[ROWS["unit"] != "U03"], "the readings of 'U03'"),
        (ROWS[(ROWS["unit"] != "U03") | (ROWS["failed"] == 0)], "failures of 'U03'"),
        (ROWS[ROWS.groupby("unit").cumcount(ascending=False) % 2 == 0], "readings"),
    ],
    ids=["a unit", "a failure", "half the rows"],
)
def test_data_that_have_lost_what_the_model_learnt_from_are_refused(rows, lost, copy):
    rows.to_csv("t.csv", index=False)
    with pytest.raises(InputError, match=f"the data lack .*{lost}"):
        run_step(copy, "ingest")


def test_retrain_compares_and_moves_the_date_only_when_asked(copy, capsys):
    before = (copy.root / "params.yaml").read_text()
    assert main(["retrain", "f", "--apply"]) == 0
    assert "The gain is not clear" in capsys.readouterr().out  # the plant has not changed
    assert str(load_params().study("fleets", "f").trained_until) == str(NOW.date())
    assert main(["retrain", "f"]) == 2  # as the stored model is now another date's
    (copy.root / "params.yaml").write_text(before.replace(str(NOW.date()), TRAINED))
    assert main(["retrain", "f"]) == 0
    assert "No unit has failed since" in capsys.readouterr().out
    assert str(load_params().study("fleets", "f").trained_until) == TRAINED


def test_retraining_a_drifted_fleet_is_a_clear_gain(copy, capsys):
    plant(days=850, later_limit=0.6).to_csv("t.csv", index=False)
    write_params(copy.root, fleets={"f": STUDY | {"effort": 0.3}})
    assert main(["retrain", "f"]) == 0
    assert "The gain is clear" in capsys.readouterr().out


def test_predict_writes_for_other_programs(project, copy, capsys):
    command = ["predict", "models/fleets/f", "t.csv", "--as-of", str(NOW.date())]
    expected = table_of(project)["p_fail_30d"].to_dict()
    assert main([*command, "--out", "a.json", "--alerts", "b.json", "--fail-on-risk"]) == 3
    assert main([*command, "--out", "a.parquet"]) == 0
    capsys.readouterr()
    assert main([*command, "--out", "-"]) == 0
    assert capsys.readouterr().out == (copy.reports / "rul.csv").read_text()
    for table in (pd.read_json("a.json", precise_float=True), pd.read_parquet("a.parquet")):
        assert table.set_index("unit")["p_fail_30d"].to_dict() == pytest.approx(expected)
    assert (copy.root / "b.json").read_bytes() == (copy.reports / "alerts.json").read_bytes()


@pytest.mark.parametrize("out", ["t.csv", "params.yaml", "models/fleets/f/model.json"])
def test_predict_never_writes_over_a_studys_files(out, copy):
    shutil.copy("t.csv", "new.csv")
    before = (copy.root / out).read_bytes()
    assert main(["predict", "models/fleets/f", "new.csv", "--out", out]) == 2
    assert (copy.root / out).read_bytes() == before


def test_an_export_that_arrives_during_the_ingest_fails_it(copy, monkeypatch):
    save = Job.save_reading
    monkeypatch.setattr(
        Job, "save_reading", lambda *given: (save(*given), WHOLE.to_csv("t.csv", index=False))
    )
    with pytest.raises(InputError, match="changed while they were being read"):
        ingest.run(copy)


@pytest.mark.parametrize(
    ("file", "old", "new"), [("t.csv", "U69", "U70"), ("params.yaml", '"folds": 3', '"folds": 4')]
)
def test_no_report_is_made_of_results_whose_inputs_have_changed(file, old, new, copy):
    text = (copy.root / file).read_text()
    (copy.root / file).write_text(text.replace(old, new) + "\n")
    with pytest.raises(InputError, match=file):
        report.run()


def lives_of(fleet):
    return fleet.train.units, fleet.train.ages.tolist(), fleet.train.failed.tolist()


def test_two_files_train_on_what_one_table_would(tmp_path):
    has_failed = ROWS.groupby("unit")["failed"].transform("sum") > 0
    one = records.read(tmp_path / "a", {"t.csv": ROWS}, trained_until=TRAINED)
    for name, current in {"b": ROWS[~has_failed].drop(columns="failed"), "c": ROWS}.items():
        files = {"train.csv": ROWS[has_failed], "current.csv": current}
        two = records.read(tmp_path / name, files, trained_until=TRAINED, learn_from_current=True)
        assert two.reading.data.training_hash == one.reading.data.training_hash
        assert two.in_service == one.in_service


def test_units_that_only_share_a_number_both_count(tmp_path):
    files = {"train.csv": records.machines((), 50), "current.csv": records.machines((), 30).assign(wear=0.5)}
    fleet = records.read(tmp_path, files, learn_from_current=True)
    assert fleet.lives("A") == [(50, True), (30, False)]


@pytest.mark.parametrize(("date", "is_told"), [("2022-06-01", True), ("2023-12-01", False)])
def test_an_older_entry_is_told_when_its_survivors_matter(date, is_told, tmp_path):
    rows = until(plant(units=300), date)
    has_failed = rows.groupby("unit")["failed"].transform("sum") > 0
    fleet = records.read(tmp_path, {"train.csv": rows[has_failed], "current.csv": rows[~has_failed]})
    assert ("survivors_left_out" in [each.code for each in fleet.notices]) == is_told


DATED = records.dated(records.machines(), "date")
FAILURES = records.dated(records.log((40.5, "failure"), (90.5, "failure")), "date").drop(columns="time")
RUNS = pd.concat(
    [
        records.dated(records.machines((), life, name), "date")
        for life, name in zip((30, 40, 50, 70), "ABCD", strict=True)
    ]
)
HOW_LIVES_END = {
    "a log of dates": ({"t.csv": DATED, "e.csv": FAILURES}, {"events": "e.csv"}),
    "a log of ages": (
        {"t.csv": DATED, "e.csv": records.log((40.5, "failure"), (90.5, "failure"))},
        {"events": "e.csv"},
    ),
    "dates alone": ({"t.csv": DATED.drop(columns="time"), "e.csv": FAILURES}, {"events": "e.csv"}),
    "no flag": ({"t.csv": RUNS}, {}),
    "a flag on every row": ({"t.csv": RUNS.assign(failed=1)}, {}),
    "the attributes": (
        {"t.csv": RUNS, "a.csv": "unit,failed\nA,1\nB,1\nC,1\nD,1\n"},
        {"attributes": "a.csv"},
    ),
}


@pytest.mark.parametrize(("files", "keys"), HOW_LIVES_END.values(), ids=HOW_LIVES_END)
def test_a_past_run_knows_of_no_later_failure(files, keys, tmp_path):
    day = str((records.START + pd.Timedelta(days=60)).date())
    fleet = records.read(tmp_path, files, train="t.csv", as_of=day, time_unit="days", **keys)
    assert fleet.train.failed.sum() == 3
    assert fleet.in_service == ({"D": 60} if len(files["t.csv"]) == len(RUNS) else dict.fromkeys("ABC", 19.5))
    assert np.all(fleet.current.dates == fleet.current.dates.clip(max=fleet.reading.data.as_of))
