"""Made-up logs of failures and lists of causes: each is read rightly or asked about, and can be pinned."""

import numpy as np
import pandas as pd
import pytest

from tests.life.pinning import reading, settled
from tests.support import CHECKOUT, EXAMPLES
from wearline.cli.pin import pinned
from wearline.core.errors import InputError

CASES = CHECKOUT / "tests" / "cases" / "meanings"
TIMES = np.array([12, 45, 80, 133, 210, 305, 420, 590, 760, 940])
RELEVANT = np.array([1, 1, 0, 1, 1, 0, 0, 1, 1, 1], bool)
GAPS = np.diff(TIMES, prepend=0)


def test_the_cases():
    entry = {"data": str(CASES / "rga_modes" / "raw" / "t.csv"), "end_time": 1000}
    assert settled("growth", entry).failure_times.tolist() == TIMES.tolist()
    entry["data"] = str(CASES / "fracas_relevant" / "raw" / "t.csv")
    found = settled("growth", entry, "read.where", {"read": {"where": {"Classification": ["Relevant"]}}})
    assert found.failure_times.tolist() == TIMES[RELEVANT].tolist()


# A table's columns, and where there is a question, its key and its remedy.
EXPORTS = {
    "gaps beside their sum": [{"No": range(10), "TBF (h)": GAPS, "Cum. hours": TIMES}],
    "a temperature and a speed": [{"T (°C)": [20, 55] * 5, "n (rpm)": [900, 1800] * 5, "Test hours": TIMES}],
    "closed reports": [{"Hours": TIMES, "Status": "Closed", "Fix": list("ABCABCABCA")}],
    "the newest first": [{"Hours": TIMES[::-1]}],
    "gaps": [{"TBF (h)": GAPS}, "columns.time_between", {"columns": {"time_between": "TBF (h)"}}],
    "a repair's hours": [
        {"Hours": [4, 6, 2, 3, 1] * 2, "Total test hours": TIMES},
        "columns.time",
        {"columns": {"time": "Total test hours"}},
    ],
    "parts used": [
        {"Hours": TIMES, "Quantity": [1, 1, 4, 1, 2] * 2},
        "columns.count",
        {"columns": {"ignore": ["Quantity"]}},
    ],
    "two subsystems": [
        {"Hours": TIMES, "Area": ["pump", "valve"] * 5},
        "without_flag",
        {"without_flag": "failed"},
    ],
}


@pytest.mark.parametrize("export", EXPORTS)
def test_an_export_is_right_or_asked_about_and_the_same_once_pinned(export, tmp_path):
    columns, *question = EXPORTS[export]
    pd.DataFrame(columns).to_csv(tmp_path / "t.csv", index=False)
    found = settled("growth", {"data": str(tmp_path / "t.csv")}, *question)
    assert found.failure_times.tolist() == TIMES.tolist()


def test_times_out_of_order_may_be_gaps(tmp_path):
    (tmp_path / "t.csv").write_text("Hours\n30\n10\n70\n40\n")
    remedy = {"columns": {"time_between": "Hours"}}
    found = settled("growth", {"data": str(tmp_path / "t.csv")}, "columns.time_between", remedy)
    assert found.failure_times.tolist() == [30, 40, 110, 150]


def test_pinned_rows_of_failures_do_not_turn_into_periods(tmp_path):
    (log := tmp_path / "t.csv").write_text("hours,failures\n10,1\n25,2\n70,1\n")
    entry = pinned("growth", "s", {"data": str(log)})[0]
    log.write_text("hours,failures\n10,1\n25,2\n70,1\n100,0\n")
    with pytest.raises(InputError, match="`periods: true`"):
        reading("growth", entry)


def test_each_table_of_a_folder_keeps_its_own_columns(tmp_path):
    causes = pd.read_csv(EXAMPLES / "pump_growth" / "large_pump_causes.csv")
    causes.to_csv(tmp_path / "causes.csv", index=False)
    rival = causes.drop(columns="symptom").rename(columns={"cause": "Failure mode"})
    rival.assign(ID=range(8)).to_csv(tmp_path / "rival.csv", index=False)
    pd.DataFrame({"seconds": TIMES, "Class": RELEVANT}).to_csv(tmp_path / "failures.csv", index=False)
    entry = {"data": str(tmp_path), "mission_time": 200, "designs": {"v1.2": {"causes": "rival.csv"}}}
    found = settled("growth", entry, "read.where", {"read": {"where": {"Class": [True]}}})
    assert found.designs["v1.2"].causes.names == sorted(causes["cause"])
    assert len(found.failure_times) == 7
