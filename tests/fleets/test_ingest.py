import numpy as np
import pandas as pd
import pytest

from tests.fleet import frame_of, small_fleet
from tests.fleets import records
from tests.support import check, ingest
from wearline.core.errors import InputError
from wearline.params.fleets import FleetStudy
from wearline.project.simulate import simulate
from wearline.records import gather, pieces, reading
from wearline.stages.common.job import Job

FRAME = small_fleet()


def read(folder, files, **keys):
    """The fleet, and its training rows as (time, sensors...)."""
    fleet = records.read(folder, files, **keys)
    return fleet, np.column_stack([fleet.train.time, fleet.train.sensors])


@pytest.mark.parametrize(
    "frame",
    [
        FRAME,
        FRAME.sample(frac=1, random_state=0),
        FRAME[["noise", "time", "heat", "unit"]],
        FRAME.rename(columns={"unit": " Engine ID", "time": "Time (h)"}),
        pd.concat([FRAME, FRAME[:5]]),
        FRAME.assign(RUL=FRAME.groupby("unit")["time"].transform("max") - FRAME["time"], remark="fine"),
    ],
    ids=["clean", "shuffled", "columns moved", "other names", "repeated rows", "answer and text"],
)
def test_the_same_histories_come_out(tmp_path, frame):
    fleet, rows = read(tmp_path, {"train.csv": frame})
    np.testing.assert_array_equal(rows, FRAME[["time", "heat", "noise"]])
    assert len(fleet.notices) == frame.shape[1] - 4 + (len(frame) > len(FRAME))


def test_parts_that_share_units_are_brought_together_in_bounded_groups(tmp_path, monkeypatch):
    for module in (gather, pieces):
        monkeypatch.setattr(module, "PIECE_CELLS", 400)
    monkeypatch.setattr(reading, "_IN_MEMORY_CELLS", 500)
    shuffled = FRAME.sample(frac=1, random_state=0)
    fleet, rows = read(tmp_path, {f"train/{part}.csv": shuffled[part::3] for part in range(3)})
    np.testing.assert_array_equal(rows, FRAME[["time", "heat", "noise"]])
    assert fleet.reading.data.train.part.max() == 3
    assert {path.suffix for path in (tmp_path / "out" / "train").iterdir()} == {".parquet"}


def test_nasa_layout(tmp_path):
    text = frame_of(simulate(4, seed=0)).to_csv(sep=" ", header=False, index=False).replace("\n", "  \n")
    fleet, _ = read(tmp_path, {"train.txt": text}, columns={"sensors": ["sensor_2", "sensor_7"]})
    assert (fleet.reading.data.train.setting_names[0], fleet.reading.data.train.sensor_names) == (
        "setting_1",
        ["sensor_2", "sensor_7"],
    )


def test_dates_count_from_each_units_first(tmp_path):
    start = pd.Timestamp("2024-01-01") + pd.to_timedelta(FRAME["unit"] * 9, unit="D")
    dated = FRAME.assign(time=start + pd.to_timedelta(FRAME.groupby("unit").cumcount() * 12, unit="h"))
    assert (
        read(tmp_path, {"train.csv": dated}, time_unit="days")[0].reading.data.train.ages.tolist()
        == [19.5] * 8
    )


def test_the_last_row_says_whether_a_unit_failed(tmp_path):
    frame = FRAME.assign(failed="no", unit=FRAME["unit"].map("{:03}".format))
    frame.loc[[39, 79, 119], "failed"] = "yes"
    fleet, _ = read(tmp_path, {"train.csv": frame})
    assert fleet.reading.data.train.failed.tolist() == [True] * 3 + [False] * 5
    assert fleet.reading.data.train.units[6] == "007"
    assert fleet.reading.data.current.units == ["004", "005", "006", "007", "008"]


@pytest.mark.parametrize(("rule", "added"), [("first", 0), ("last", 2), ("mean", 1)])
def test_conflicting_rows_follow_the_stated_rule(tmp_path, rule, added):
    again = FRAME[3:4].assign(heat=FRAME["heat"][3] + 2)
    rows = read(tmp_path, {"train.csv": pd.concat([FRAME, again])}, read={"duplicates": rule})[1]
    assert rows[3, 1] == pytest.approx(FRAME["heat"][3] + added)


def with_cell(column, value):
    frame = FRAME.astype(object)
    frame.loc[10, column] = value
    return frame


CURRENT = {"train.csv": FRAME, "current.csv": FRAME[:80]}


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"train.csv": with_cell("heat", "hot")}, "row 12, column 'heat'"),
        ({"train.csv": with_cell("time", -1)}, "row 12.*cannot be negative"),
        ({"train.csv": with_cell("unit", "")}, "row 12.*missing"),
        ({"train.csv": with_cell("time", FRAME["time"][9])}, "row 12.*row 11.*read.duplicates"),
        ({"train.csv": FRAME.drop(columns="unit")}, "columns.unit"),
        ({"train.csv": FRAME[["unit", "time"]]}, "columns.sensors"),
        ({"train.csv": FRAME.assign(censored=1)}, "read.true_means"),
        ({"train.csv": FRAME.assign(did_fail=1)}, "columns.failed"),
        ({"train.csv": FRAME.assign(alive=1)}, "columns.failed"),
        ({"train.csv": FRAME.assign(failed=0)}, "only 0 of the training units failed"),
        ({"train.csv": FRAME.assign(heat=1, noise=2)}, "no sensor varies"),
        ({"train.csv": FRAME[:0]}, "no data rows"),
        ({"train.csv": FRAME.join(pd.DataFrame(np.ones((320, 499))).add_prefix("s"))}, "limit is 500"),
        ({"train.csv": FRAME, "current.csv": FRAME.drop(columns="heat")}, "current.csv.*no column 'heat'"),
        ({"train.csv": FRAME, "truth.txt": "1\n"}, "no units in service"),
        (CURRENT | {"truth.txt": "1\n2\n3\n"}, "3 values.*2 units"),
        (CURRENT | {"truth.csv": "unit,rul\n1,5\n9,5\n"}, "row 3.*no such unit"),
        (CURRENT | {"truth.csv": "unit,rul\n1,5\n1,6\n"}, "row 3.*twice"),
        (CURRENT | {"truth.csv": "unit,rul\n1,5\n"}, "lacks 1"),
        (CURRENT | {"truth.csv": "unit,rul\n1,5\n2,-1\n"}, "negative"),
    ],
)
def test_bad_input_is_named(tmp_path, files, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, files)


def test_truth_is_matched_by_name(tmp_path):
    assert read(tmp_path, CURRENT | {"truth.csv": "rul,unit\n7,2\n5,1\n"})[0].reading.data.truth.tolist() == [
        5,
        7,
    ]


def test_check_says_what_it_understood_and_writes_nothing(project):
    before = set(project.rglob("*"))
    lines = check(Job("fleets", "small", project), FleetStudy(data="fleet"))
    assert "regimes: 6" in lines
    assert any(line.startswith("training: 12 units") for line in lines)
    assert set(project.rglob("*")) == before


def test_new_units_in_service_and_their_truth_leave_the_inputs_of_training_alone(tmp_path):
    study = FleetStudy(data="in", train="train.csv", current="current.csv", truth="truth.txt")
    (tmp_path / "in").mkdir()
    FRAME.to_csv(tmp_path / "in" / "train.csv", index=False)
    stored = []
    for age in (30, 50):
        small_fleet(2, seed=1).query(f"time < {age}").to_csv(tmp_path / "in" / "current.csv", index=False)
        (tmp_path / "in" / "truth.txt").write_text(f"{100 - age}\n{110 - age}\n")
        ingest(job := Job("fleets", "f", tmp_path), study)
        stored.append({path.name: path.read_bytes() for path in (job.processed / "train").iterdir()})
    assert "training.json" in stored[0]
    assert stored[0] == stored[1]
