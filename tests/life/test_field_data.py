"""Studies of field and accelerated data: the public sets, the made-up cases, and the unasked checks."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import wearline
from tests.life.curves import weibull_curve
from tests.life.running import evidence, run, run_linked, section
from tests.support import CHECKOUT, EXAMPLES, cautions, run_studies
from wearline.core.errors import InputError
from wearline.core.notices import texts

CASES = CHECKOUT / "tests" / "cases" / "life"
STRESS = (CASES / "life_stress.csv").read_text()


def arrhenius(use, **more):
    return {"column": "celsius", "law": "arrhenius", "use": use} | more


def near(*texts):
    """Each figure, to the digits written."""
    return [pytest.approx(float(text), abs=0.51 * 10 ** -len(text.partition(".")[2])) for text in texts]


def fitted(parts):
    return [part[key] for part in parts.values() for key in ("scale", "shape")]


def said(summary):
    return " ".join(summary["warnings"])


def b10(summary):
    return summary["b_lives"][1]["value"]


def test_device_a(tmp_path, reference):
    entry = {"data": reference / "life" / "device_a.csv", "stress": arrhenius(10)}
    found = run(tmp_path, **entry)
    assert found["stress"]["activation_energy_ev"] == pytest.approx(0.63383, abs=1e-5)
    assert [found["fit"]["log_likelihood"], b10(found) / 10] == near("-323.619", "6413")
    assert found["stress"]["same_shape"]["p_value"] > 0.05
    found = run(tmp_path, **entry, distribution="lognormal")
    assert [found["stress"]["activation_energy_ev"], found["sigma"], b10(found)] == near(
        "0.62788", "0.9778", "60536"
    )


def test_device_g_and_the_shock_absorber_by_mode(tmp_path, reference):
    found = run(tmp_path, data=reference / "life" / "device_g.csv", columns={"mode": "mode"}, times=[400])
    assert fitted(found["modes"]) == near("449.469", "0.67099", "340.384", "4.3373")
    assert [found["reliability"][0]["value"], *evidence(tmp_path).curve.reliability(400)] == near(
        "0.0529", "0.0529"
    )
    surge_alone = np.exp(-((400 / 449.469) ** 0.67099))
    assert found["modes"]["Wearout"]["if_removed"]["gain"][0]["value"] == pytest.approx(
        surge_alone - 0.0529, abs=1e-4
    )
    found = run(tmp_path, data=reference / "life" / "shock_absorber_modes.csv", columns={"mode": "mode"})
    assert fitted(found["modes"]) == near("31205.8", "3.3839", "40865.9", "2.8222")


def test_the_bleed_system_by_base(tmp_path, reference):
    found = run(tmp_path, data=reference / "life" / "bleed.csv", columns={"group": "base"})
    assert fitted(found["groups"]) == near("3510.27", "2.9581", "412757", "0.88111")
    assert found["group_comparison"]["differ"]


def test_lfp1370(tmp_path, reference):
    assert "`distribution: limited`" in said(run(tmp_path, data=reference / "life" / "lfp1370.csv"))
    found = run(tmp_path, data=reference / "life" / "lfp1370.csv", distribution="limited")
    figures = [found["share"], found["scale"], found["shape"], found["fit"]["log_likelihood"]]
    assert figures == near("0.006744", "28.367", "0.49598", "-293.033")
    # At the maximum, the share expected to fail by the test's end is the share that did.
    assert found["share"] * -np.expm1(-((1370 / 28.367) ** 0.49598)) == pytest.approx(28 / 4156, rel=1e-6)
    assert (b10(found), cautions(found)) == (None, [])


def test_the_transformers_the_alloy_and_the_valve_seats(tmp_path, reference):
    found = run(tmp_path, data=reference / "life" / "transformers.csv")
    assert [found["scale"], found["shape"], found["b_lives"][0]["value"]] == near(
        "156.623", "1.4726", "6.890"
    )
    found = run(tmp_path, data=reference / "life" / "alloy_t7987.csv", distribution="weibull3")
    assert [found["threshold"], found["scale"], found["shape"]] == near("92.993", "93.264", "1.32015")
    ages = np.array([50, 95, 111, 187, 333])
    expected = np.exp(-((np.maximum(ages - 92.993, 0) / 93.264) ** 1.32015))
    assert evidence(tmp_path).curve.reliability(ages) == pytest.approx(expected, abs=1e-3)
    found = run(tmp_path, data=reference / "life" / "valve_seat.csv")
    assert [found["scale"], found["shape"], found["units"]] == near("671.151", "1.147", "41")


def test_the_bearing_cages_next_300_hours(tmp_path, reference):
    path = reference / "life" / "bearing_cage.csv"
    ages, failed, counts = np.loadtxt(path, delimiter=",", skiprows=1).T
    chances = -np.expm1((ages / 11792.178) ** 2.035319 - ((ages + 300) / 11792.178) ** 2.035319)
    (found,) = run(tmp_path, data=path, horizons=[300])["expected_failures"]
    assert (found["units"], found["value"]) == (1697, pytest.approx(chances @ (counts * (1 - failed))))
    assert found["lower"] <= 2 < 9 <= found["upper"]  # the count's own range, were the rate known


def test_a_stress_is_pointed_out_and_then_used(tmp_path):
    assert "'celsius' explains the lives" in cautions(run(tmp_path, STRESS))[0]
    assert section(tmp_path).attention
    found = run(tmp_path, STRESS.replace("celsius", "TempC"), stress=arrhenius(40, column="TempC"))
    assert [b10(found), found["shape"], found["stress"]["coefficient"]["value"]] == near(
        "86071", "3.599", "0.759"
    )
    assert evidence(tmp_path).curve.reliability(86071) == pytest.approx(0.9, abs=1e-5)
    assert [level["level"] for level in found["stress"]["levels"]] == [[40], [85], [125]]


def test_a_stated_activation_energy_serves_tests_without_a_failure(tmp_path):
    speed = np.exp(0.7 / 8.617333262e-5 * (1 / 313.15 - 1 / 398.15))
    entry = {"stress": arrhenius(40, coefficient=0.7), "shape": 2, "horizons": [500]}
    found = run(tmp_path, "hours,failed,count,celsius\n1000,0,10,125\n", **entry)
    assert found["scale"] == pytest.approx(1000 * speed * np.sqrt(10 / np.log(10)))
    assert found["expected_failures"][0]["value"] == pytest.approx(10 * (1 - 0.5 ** (1.25 / 10)), rel=1e-4)
    assert "contradict the stated" in said(run(tmp_path, STRESS, stress=arrhenius(40, coefficient=0.3)))


def test_a_prior_from_degradation_with_a_stress_and_late_entry(tmp_path):
    table = "\n".join(f"{line},{'entry' if k == 0 else 100}" for k, line in enumerate(STRESS.split()))
    entry = {"stress": arrhenius(40), "times": [1e5], "horizons": [100]}
    short, true = (run_linked(tmp_path, table, weibull_curve(3.6, scale), **entry) for scale in (2e4, 8e4))
    assert short["prior"]["conflicts"] == ["better"]
    assert short["scale"] < 8e4 < true["scale"] < true["tests_alone"]["scale"]


def test_a_shape_that_changes_with_the_stress_is_noticed(tmp_path):
    levels = -np.log1p(-(np.arange(15) + 0.5) / 15)
    rows = [
        f"{scale * h ** (1 / shape):.2f},{v}"
        for v, scale, shape in ((5, 900, 6), (7, 800, 6), (9, 50, 1))
        for h in levels
    ]
    found = run(
        tmp_path, "\n".join(["hours,volts", *rows]), stress={"column": "volts", "law": "power", "use": 3}
    )
    for phrase in ("do not share a shape", "do not follow the law", "outside the 5 to 9"):
        assert phrase in said(found)


def test_groups_are_pointed_out_and_then_fitted(tmp_path):
    entry = {"data": CASES / "life_groups.csv", "times": [1000]}
    assert "`columns.group`" in cautions(run(tmp_path, **entry))[0]
    found = run(tmp_path, **entry, columns={"group": "supplier"})
    table = pd.read_csv(entry["data"]).groupby("supplier")["hours"]
    expected = [stats.weibull_min.sf(1000, *stats.weibull_min.fit(lives, floc=0)) for _, lives in table]
    assert [group["reliability"][0]["value"] for group in found["groups"].values()] == pytest.approx(
        expected, abs=1e-4
    )
    assert expected == pytest.approx([0.368, 0.996], abs=0.005)  # as they were made
    assert evidence(tmp_path).curves["A"].reliability(1000) == pytest.approx(expected[0], abs=1e-4)
    assert (
        found["group_comparison"]["same_life"]["p_value"]
        < 0.001
        < found["group_comparison"]["same_shape"]["p_value"]
    )


def test_a_group_without_failures_borrows_the_shape(tmp_path):
    table = "hours,failed,count,lot\n10,1,1,A\n20,1,2,A\n30,0,2,A\n40,0,5,B\n0,0,3,B\n"
    found = run(tmp_path, table, columns={"group": "lot"}, horizons=[10])
    first, second = found["groups"].values()
    assert (second["borrowed"], second["shape"]) == (["shape"], pytest.approx(first["shape"]))
    assert second["scale"] == pytest.approx(40 * (5 / np.log(10)) ** (1 / first["shape"]))
    assert [each["expected_failures"][0]["units"] for each in (first, second, found)] == [2, 8, 10]


@pytest.mark.parametrize(
    ("name", "entry", "shape"),
    [("entry_dates", {"time_unit": "years", "as_of": "2020-01-02"}, 3.303), ("entry_intervals", {}, 3.33)],
)
def test_late_entry(tmp_path, name, entry, shape):
    """The second table has the first one's failures only to the year."""
    found = run(tmp_path, data=CASES / f"{name}.csv", **entry)
    assert [b10(found), found["shape"], found["scale"]] == pytest.approx([22.03, shape, 43.53], rel=0.006)


@pytest.mark.parametrize(
    ("name", "time", "seen", "remedy"),
    [("plateau", 100, 0.94, "`distribution: limited`"), ("mixture", 150, 0.5, "`columns.mode`")],
)
def test_lack_of_fit_names_the_remedy(tmp_path, name, time, seen, remedy):
    found = run(tmp_path, data=CASES / f"{name}.csv", times=[time])
    assert found["fit"]["observed"][0]["value"] == pytest.approx(seen)
    assert remedy in cautions(found)[0]
    assert texts(evidence(tmp_path).notices) == cautions(found)
    assert section(tmp_path).attention


def test_columns_that_explain_nothing_are_only_named(tmp_path):
    lives = np.sort(1000 * np.random.default_rng(0).weibull(2, 40))
    rows = [
        f"{k},{life:.1f},1,{'AB'[k % 2]},{life / 24:.0f},{k * 7 % 23 + 0.5}" for k, life in enumerate(lives)
    ]
    found = run(tmp_path, "\n".join(["rank,hours,failed,shift,d,torque", *rows]), columns={"time": "hours"})
    assert "Columns not used: rank, shift, d, torque." in said(found)
    assert not any(each["explains"] for each in found["unused_columns"])
    assert not section(tmp_path).attention


def test_a_supplier_whose_units_alone_failed_is_pointed_out(tmp_path):
    rows = [f"{life},1,A,yes" for life in (120, 340, 410, 560, 700, 880)] + ["1000,0,B,no"] * 8
    found = run(tmp_path, "\n".join(["hours,failed,maker,scrapped", *rows]))["unused_columns"]
    assert [(each["key"], each["explains"]) for each in found] == [
        ("columns.group", True),
        ("columns.mode", False),
    ]


def test_repeated_serials_give_the_time_to_first_failure(tmp_path):
    found = run(tmp_path, data=CASES / "repeated_serials.csv")
    assert (found["units"], found["failures"], found["longest_time"]) == (6, 6, 300)
    assert "repeated events of 6 units" in said(found)


def test_removed_units_are_not_forecast(tmp_path):
    table = "installed,removed,failed\n2024-01-01,2024-01-11,1\n2024-01-01,2024-01-31,0\n2024-01-01,,0\n"
    found = run(tmp_path, table, time_unit="days", as_of="2024-03-01", shape=1, horizons=[50])
    assert (found["expected_failures"][0]["units"], found["expected_failures"][0]["value"]) == (
        1,
        pytest.approx(1 - np.exp(-0.5)),
    )


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        (
            {"prior": {"shape": [1, 3]}, "distribution": "lognormal"},
            "`prior` cannot be combined with `distribution: lognormal`",
        ),
        (
            {"prior": {"shape": [1, 3]}, "columns": {"group": "celsius"}},
            "`prior` cannot be combined with `columns.group`",
        ),
        ({"stress": arrhenius(40), "distribution": "limited"}, "limited` cannot be combined with a `stress`"),
        ({"stress": arrhenius(40), "plan": {"reliability": 0.9, "time": 5}}, "`plan` cannot be combined"),
        ({"shape": 2, "distribution": "lognormal"}, "known Weibull `shape`"),
        (
            {"stress": [arrhenius(40), {"column": "count", "law": "power", "use": 1}]},
            "do not only change together",
        ),
    ],
)
def test_what_is_not_supported_is_refused_by_name(tmp_path, entry, message):
    with pytest.raises(InputError, match=message):
        run(tmp_path, STRESS, **entry)


def test_a_linked_prior_does_not_depend_on_reporting_times(tmp_path):
    wear = {
        "data": EXAMPLES / "steam_seal_teardown.csv",
        "columns": {"unit": "sample", "time": "hours", "value": "gap", "feature": "clearance"},
        "limits": {
            name: {"lower": 0.3, "upper": 0.45} if name < "C" else {"lower": 1.6, "upper": 2.3}
            for name in "ABCD"
        },
        "model": "moments",
    }
    life = {"data": EXAMPLES / "seal_endurance_tests.csv", "prior": {"from": "wear.seals"}}
    plain, other = (
        run_studies(
            tmp_path, wear={"seals": wear | {"times": times}}, life={"part": life | {"times": times}}
        )["life.part"]
        for times in ([750], [0.001, 10, 750, 1e6])
    )
    assert other["b_lives"] == [pytest.approx(each, rel=1e-4) for each in plain["b_lives"]]


def test_tests_without_a_failure_count_alike_in_a_life_study_and_in_a_table_of_modes():
    tests = wearline.life_study(pd.DataFrame({"time": [800], "failed": [0], "count": [10]}), shape=1.5)
    valve = {"mode": "valve", "probability": 0.02}
    seal = {"mode": "seal", "time": 800, "trials": 10, "failures": 0, "shape": 1.5}
    linked = wearline.system_study(pd.DataFrame([valve]), linked={"seal": tests}, mission_time=300)
    listed = wearline.system_study(pd.DataFrame([valve, seal]), mission_time=300)
    one, other = (each.to_frame().set_index("mode").loc["seal"] for each in (linked, listed))
    assert one["probability"] == pytest.approx(1 - 0.5 ** (1 / (10 * (800 / 300) ** 1.5)), rel=1e-5)
    figures = ["probability", "upper_limit", "share"]
    assert one[figures].tolist() == pytest.approx(other[figures].tolist(), rel=2e-3)


@pytest.mark.parametrize("distribution", ["lognormal", "loglogistic", "weibull3", "limited"])
def test_the_linked_curve_serves_a_part_of_any_age(distribution):
    lives = 50 + 100 * (-np.log1p(-(np.arange(30) + 0.5) / 30)) ** 0.5
    table = pd.DataFrame({"time": [*lives, 260], "failed": [1] * 30 + [0], "count": [1] * 30 + [3]})
    found, ages = wearline.life_study(table, distribution=distribution), np.array([70, 113, 171, 222])
    exact, linked = found.model.centre.mean_hazard, lambda at: -np.log(found.curve.reliability(at))
    assert linked(ages + 1) - linked(ages) == pytest.approx(exact(ages + 1) - exact(ages), rel=0.03)
    assert linked(1e7) == pytest.approx(np.minimum(exact(1e7), 700), rel=0.01)


AGES = [110, 190, 260, 340, 420, 480, 600, 700]


@pytest.mark.parametrize(
    "name", ["Suspension", "suspension spring", "running gear", "shaft runout", "0", "S", "removed"]
)
def test_a_mode_named_like_a_survivor_is_settled_by_the_flag(name):
    frame = pd.DataFrame({"time": AGES, "cause": ["brakes", name] * 3 + ["", ""]})
    with pytest.raises(InputError, match="could name a mode or mark a survivor"):
        wearline.life_study(frame, columns={"mode": "cause"})
    flagged = frame.assign(failed=[1] * 6 + [0, 0])
    summary = wearline.life_study(flagged, columns={"mode": "cause"}, shape=1).summary()
    assert summary["modes"][name]["scale"] == pytest.approx(sum(AGES) / 3)


@pytest.mark.parametrize(
    "mark", ["alive", "still operating", "End of test", "Suspension", "in use", "unbroken"]
)
def test_a_survivor_is_told_by_its_mode(mark):
    frame = pd.DataFrame({"time": AGES, "cause": ["seal", "shaft"] * 3 + [mark] * 2})
    summary = wearline.life_study(frame, columns={"mode": "cause"}).summary()
    assert summary["failures"] == 6
    assert f"{mark!r} was read as a survivor" in said(summary)


@pytest.mark.parametrize("remark", [{"item": "seal"}, {"entered": ["JS", "AB"] * 4}])
def test_a_remark_is_neither_a_serial_nor_an_entry(remark):
    frame = pd.DataFrame({"time": AGES, "failed": [1] * 7 + [0]} | remark)
    assert wearline.life_study(frame, shape=1).summary()["scale"] == pytest.approx(sum(AGES) / 7)


def test_a_link_tells_a_group_from_a_mode_of_the_same_name():
    frame = pd.DataFrame({"time": AGES, "cause": [1, 2] * 4, "lot": [1] * 4 + [2] * 4})
    life = wearline.life_study(frame, columns={"mode": "cause", "group": "lot"}, shape=1)

    def failure(curve):
        linked = {"part": {"from": life, "curve": curve}}
        modes = pd.DataFrame({"mode": ["other"], "probability": [0.0]})
        system = wearline.system_study(modes, linked=linked, mission_time=10, draws=1000)
        return system.summary()["failure_probability"]

    assert failure("mode 1") == pytest.approx(-np.expm1(-40 / sum(AGES)))
    assert failure("group 1") == pytest.approx(-np.expm1(-40 / sum(AGES[:4])))
    with pytest.raises(InputError, match="Choose from mode 1"):
        failure("1")


def test_spans_of_one_unit_are_joined_only_without_a_gap_or_a_step(tmp_path):
    spans = "id,entry,time,failed,volts\nA,0,100,0,10\nA,{},300,1,{}\nB,0,500,1,10\n".format
    assert run(tmp_path, spans(100, 10), shape=1)["scale"] == pytest.approx(800 / 2)
    with pytest.raises(InputError, match="has a gap"):
        run(tmp_path, spans(200, 10), shape=1)
    apart = run(tmp_path, spans(200, 10), shape=1, columns={"ignore": ["id"]})
    assert apart["scale"] == pytest.approx(700 / 2)
    with pytest.raises(InputError, match="step-stress"):
        run(tmp_path, spans(100, 20), shape=1, stress={"column": "volts", "law": "power", "use": 10})
