"""A fleet's units in the report, held against the tables that they came from. Every fleet is simulated."""

import shutil

import numpy as np
import pandas as pd
import pytest

from tests.fleet import small_fleet
from tests.support import STORED, run_studies, typed
from wearline.health import Histories
from wearline.params.fleets import FleetStudy
from wearline.records import gather
from wearline.report.page import Entry, render
from wearline.report.sections import fleet_evidence
from wearline.rul import unit_evidence
from wearline.stages.common.job import Job
from wearline.stages.fleets import evaluate, predict
from wearline.stages.fleets.shared import load_fleet_model

READINGS = 96  # so that a level is the mean of two
TRAIN = small_fleet(6, READINGS)
WORN = small_fleet(1, READINGS, seed=1)[:-4]
# Its heat sticks from the 26th reading, but only the readings after the 28th show that.
STUCK = WORN.assign(unit="stuck", heat=WORN["heat"].mask(WORN.index.isin(range(25, 45)), 1.5))
CURRENT = pd.concat(
    [
        STUCK,
        WORN.assign(unit="hot", noise=WORN["noise"] / 20),
        WORN.assign(unit="quiet", heat=WORN["heat"] / 20),
        WORN[:1].assign(unit="new", heat=-0.2, noise=0.2),
    ]
)


def run(root, train, current, **keys):
    (root / "in").mkdir()
    train.to_csv(root / "in/train.csv", index=False)
    current.to_csv(root / "in/current.csv", index=False)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(gather, "PIECE_CELLS", 500)
        run_studies(root, fleets={"f": {"data": "in", "folds": 3, "horizons": [10, 40], **keys}})
    return Job("fleets", "f", root)


def evidence_of(job):
    units = typed(job, "details")["units"]
    return dict(zip(units["table"]["unit"], units["evidence"], strict=True)), units["bands"]


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    job = run(
        tmp_path_factory.mktemp("evidence"), TRAIN.assign(comment="ok"), pd.concat([CURRENT, STUCK[-1:]])
    )
    assert all(len(list((job.processed / rows).glob("part-*"))) > 1 for rows in ("train", "current"))
    return job


@pytest.fixture(scope="module")
def format_1(job, tmp_path_factory):
    old = Job("fleets", "f", shutil.copytree(job.root, tmp_path_factory.mktemp("old") / "project"))
    shutil.copytree(STORED / "v1/small_fleet", old.models, dirs_exist_ok=True)
    predict.run(old)
    evaluate.run(old)
    return old


@pytest.mark.parametrize("project", ["job", "format_1"])
def test_past_forecasts_are_those_of_the_table_as_it_then_stood(project, request):
    job = request.getfixturevalue(project)
    evidence, table = evidence_of(job)[0], pd.read_csv(job.reports / "rul.csv", index_col="unit")
    assert {unit: len(each["past"]["time"]) for unit, each in evidence.items()} == (
        {"stuck": 10, "hot": 10, "quiet": 10, "new": 1}
    )
    assert STUCK["time"][25] < evidence["stuck"]["past"]["time"][1] < STUCK["time"][28]
    for unit, each in evidence.items():
        past, rows = pd.DataFrame(each["past"]), CURRENT[CURRENT["unit"] == unit]
        shown = past[["time", "lower", "median", "upper"]].to_numpy()
        assert shown[-1].tolist() == table.loc[unit, ["time", "rul_q05", "rul_median", "rul_q95"]].tolist()
        then = pd.concat(rows[rows["time"] <= age].assign(unit=at) for at, age in enumerate(past["time"]))
        forecast = load_fleet_model(job.models).predict(Histories.from_frame(then, sensors=["heat", "noise"]))
        expected = np.column_stack([forecast.remaining.quantile(level) for level in (0.05, 0.5, 0.95)])
        assert shown[:, 1:] == pytest.approx(expected, rel=1e-6)


def test_each_unit_gets_its_own_drivers(job):
    drivers = {unit: list(each["sensors"]) for unit, each in evidence_of(job)[0].items()}
    assert (drivers["hot"][0], drivers["quiet"][0], drivers["new"]) == ("heat", "noise", [])
    table = pd.read_csv(job.reports / "rul.csv", index_col="unit", keep_default_na=False)
    assert {unit: "; ".join(names) for unit, names in drivers.items()} == table["drivers"].to_dict()


@pytest.mark.parametrize("project", ["job", "format_1"])
def test_lines_and_bands_are_running_means_in_the_sensors_own_unit(project, request):
    evidence, bands = evidence_of(request.getfixturevalue(project))
    assert (bands["corrected"], bands["window"], bands["units"]) == (False, 2, 6)
    ages, levels = evidence["hot"]["sensors"]["heat"]
    assert ages[-1] == pytest.approx(WORN["time"].iloc[-1])
    assert levels == pytest.approx(np.interp(ages, WORN["time"], WORN["heat"].rolling(2).mean()), abs=0.01)

    band, units = bands["sensors"]["heat"], [rows for _, rows in TRAIN.groupby("unit")]
    third_oldest = sorted(rows["time"].max() for rows in units)[-3]
    at_ages = [
        np.interp(
            np.minimum(band["time"], third_oldest),
            rows["time"],
            rows["heat"].rolling(2, 1).mean(),
            np.nan,
            np.nan,
        )
        for rows in units
    ]
    edges = np.nanquantile(at_ages, [0.05, 0.5, 0.95], axis=0)
    assert np.array([band["lower"], band["median"], band["upper"]]) == pytest.approx(edges, abs=0.01)
    assert band["time"][-1] == pytest.approx(third_oldest)
    ends = sorted((rows["time"].max(), rows["heat"][-2:].mean()) for rows in units)
    assert np.array(sorted(zip(*band["failures"], strict=True))) == pytest.approx(np.array(ends), abs=0.01)


def test_how_the_data_were_read_ranks_below_what_could_change_a_decision(job):
    expected = {"'comment'": "note", "1 rows agree": "note", "Flags on": "warning", "Only 6": "warning"}
    remarks = typed(job, "summary")["notices"]
    assert {key: each["rank"] for key in expected for each in remarks if key in each["text"]} == expected


def test_operating_regimes_do_not_show_in_a_units_line(tmp_path):
    def loaded(frame):
        load = np.random.default_rng(0).integers(0, 2, len(frame))
        return frame.assign(load=load, heat=frame["heat"] + 200 * load)

    train, current = small_fleet(4), small_fleet(1, seed=1)[:-1]
    evidence, bands = evidence_of(
        run(tmp_path, loaded(train), loaded(current), columns={"settings": ["load"]})
    )
    ages, levels = evidence["1"]["sensors"]["heat"]
    assert bands["corrected"]
    assert ages == pytest.approx(current["time"].tolist())
    young = train["time"] < 0.2 * train.groupby("unit")["time"].transform("max")
    unloaded = (current["heat"] - train["heat"][young].mean()) / train["heat"].std()
    assert levels == pytest.approx(unloaded.tolist(), abs=0.35)  # the load adds over 100 of these units


def test_a_units_standing_is_judged_at_its_own_age():
    band = {"time": [0, 100], "lower": [0, 10], "median": [4, 14], "upper": [8, 18]}
    cases = {
        (50, 4.9): "below the band",
        (50, 6): "low in the band",
        (50, 9): "like the fleet",
        (0, 9): "above the band",
        (50, 12): "high in the band",
        (101, 14): "no band at this age",
    }
    assert {case: fleet_evidence._standing(*case, band) for case in cases} == cases


def test_long_histories_are_replayed_in_fewer_steps():
    assert [unit_evidence.cuts_for(np.full(200, rows)) for rows in (300, 2500, 100_000)] == [10, 6, 4]


def row(unit, age, lower, median, upper, p_fail=0.0, **others):
    """A constructed row of rul.csv."""
    figures = {"rul_q05": lower, "rul_median": median, "rul_q95": upper, "replace_by": age + lower}
    texts = dict.fromkeys(("drivers", "flags", "lower_bounds", "fault_mode"), "")
    chances = {"p_fail_10": p_fail, "p_fail_40": p_fail, "fault_mode_probability": None}
    return {"unit": unit, "time": age, **figures, **chances, **texts, **others}


FEW = [
    row("urgent", 100, 4.27, 8.13, 12.51, 0.7),
    row("odd", 50, 20, 50, 90, flags="shifted"),
    row("open", 120, 60, 180.9, 180.9, lower_bounds="rul_mean; rul_median; rul_q95"),
]
MANY = [row(f"u{at}", 0, at / 25, at / 20, at / 10, flags="shifted" * (at == 2000)) for at in range(1, 2501)]


@pytest.fixture(scope="module")
def path(job):
    """A report of two fleets with those rows. No training unit was watched beyond age 200."""
    entries = []
    for name, rows in (("few", FEW), ("many", MANY)):
        summary, details = typed(job, "summary"), typed(job, "details")
        summary["in_service"], summary["expected_failures"][0]["units_at_risk"] = len(rows), 1
        details["units"] |= {"table": {key: [each[key] for each in rows] for key in rows[0]}, "oldest": 200}
        entries.append(Entry("fleets", name, FleetStudy(data="in"), {}, summary, details))
    (job.root / "index.html").write_text(render(entries), encoding="utf-8")
    return job.root / "index.html"


def times_of(figure, marks):
    """Where the marks start and end, as a reader finds it from the labels of the axis."""
    edges = "all => all.map(each => [each.getBoundingClientRect().left, each.getBoundingClientRect().right])"
    ticks = figure.locator(".tick")
    scale = np.polyfit(
        [left for left, _ in ticks.evaluate_all(edges)], list(map(float, ticks.all_inner_texts())), 1
    )
    return np.polyval(scale, figure.locator(marks).evaluate_all(edges))


def test_the_glance_draws_the_table_and_leads_to_the_evidence(page):
    """One test, as opening the page takes most of the time."""
    few, many = page.locator(".units").all()
    named = few.locator(".named-units")
    for marks, expected in {
        ".known": [[4.27, 12.51], [20, 90], [60, 80]],
        ".beyond": [[80, 180.9]],
        ".urgent .known": [[4.27, 12.51]],
        ".flagged .known": [[20, 90]],
        ".median": [[8.13, 8.13], [50, 50]],
        ".horizon": [[10, 10], [40, 40]],
    }.items():
        assert times_of(named, marks) == pytest.approx(np.array(expected), abs=0.5), marks
    assert times_of(named, ".open")[:, 0] == pytest.approx([180.9], abs=0.5)
    figures = [text.replace("\xa0", " ") for text in named.locator(".figures-of").all_inner_texts()]
    assert figures == ["8.1 (4.2 to 13)", "50 (20 to 90)", "> 180 (60 or more)"]
    assert few.locator("td.deadline").all_inner_texts() == ["104.2", "70", "180"]
    named.get_by_role("button", name="open").click()
    assert "it has more than 180 time units left" in few.locator(".forecast").inner_text()

    whole = many.locator(".whole")
    reach = times_of(whole, ".reach")  # each line stands for 9 units
    last = np.minimum(9 * np.arange(1, 279), 2500)
    assert reach == pytest.approx(np.column_stack([(9 * np.arange(278) + 1) / 25, last / 10]), abs=1)
    whole.locator(".track:has(.flag-share)").dispatch_event("click")
    assert many.locator(".named-units .unit:has(.flagged) .name").inner_text() == "u2000"
    assert "Charts are kept for the 4 riskiest" in many.locator(".forecast").inner_text()

    page.evaluate("charts.clear(); dispatchEvent(new Event('beforeprint'))")  # only the units' charts
    assert many.locator(".printed h4").all_inner_texts() == [f"Unit u{at}" for at in (1, 2, 3, 1999)]
    assert many.locator(".printed figure:has-text('forecast has moved') .xtitle").count() == 3
