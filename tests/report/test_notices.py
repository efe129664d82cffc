"""Each warning once, ranked, where it arises. The data are invented."""

import pandas as pd
import pytest

import wearline
from tests.support import run_studies
from wearline.core.notices import critical, note, texts, warning
from wearline.report.notices import Pointer, arrange
from wearline.stages import report

FEW = "With only 3 failure(s)"


def test_notices_are_shown_by_rank():
    shown = arrange([note("a", "Read so."), warning("b", "Rough."), critical("c", "Void.")], {})
    assert [line.text for line in shown.warnings] == ["Void.", "Rough."]
    assert [line.text for line in shown.notes] == ["Read so."]
    assert shown.critical


def test_alike_warnings_read_as_one_and_none_is_lost():
    same = [warning("few", "too few units.").about(name) for name in "AB"]
    sized = [
        warning("out", f"{size} % are out.", "out.", size).about(name) for name, size in (("A", 2), ("B", 41))
    ]
    many = [warning("spikes", f"{k} spikes.", "spikes.").about(f"F{k}") for k in range(30)]
    first, second, third = arrange(same + sized + many, {}).warnings
    assert (first.text, first.each) == ("A, B: too few units.", ())
    assert (second.text, second.each) == ("B: 41 % are out.", ["A: 2 % are out."])
    assert (third.text, third.each) == ("F0, F1, F2, F3, F4, F5, F6, F7 and 22 more: spikes.", texts(many))


def test_a_pointer_leads_to_the_origin_and_replaces_only_what_stands_there():
    own = [critical("a", "Void."), warning("b", "Rough."), note("c", "Read so.")]
    direct = [each.inherited("wear.a") for each in own]
    notices = [
        *direct,
        *(each.inherited("life.b") for each in direct),
        warning("d", "Unit 1 is out.").inherited("wear.a"),
    ]
    shown = arrange(notices, {"wear.a": own, "life.b": direct})
    assert shown.pointers == [Pointer("wear.a", count=2, critical=1)]
    assert [line.text for line in shown.warnings + shown.notes] == ["From wear.a: Unit 1 is out."]
    assert shown.critical


@pytest.fixture
def tables(tmp_path):
    pd.DataFrame({"hours": [100, 300, 600], "failed": 1, "colour": "red"}).to_csv(
        tmp_path / "t.csv", index=False
    )
    pd.DataFrame({"mode": ["leak"], "probability": [0.001]}).to_csv(tmp_path / "m.csv", index=False)
    return tmp_path


def test_ranks_survive_the_stages_and_the_summary_keeps_inherited_warnings(tables):
    system = {"data": "m.csv", "mission_time": 10, "linked": {"part": "life.rig"}}
    summaries = run_studies(tables, life={"rig": {"data": "t.csv"}}, systems={"s": system})
    assert any(each.startswith(f"From life.rig: {FEW}") for each in summaries["systems.s"]["warnings"])
    page = report.run(tables).read_text(encoding="utf-8")
    assert page.count(FEW) == 1
    assert '<li class="note">Columns not used: colour' in page


def test_a_report_of_one_study_shows_what_it_inherits(tables):
    rig = wearline.life_study(tables / "t.csv", name="rig")
    system = wearline.system_study(tables / "m.csv", mission_time=10, linked={"part": rig})
    page = system.report(tables / "s.html").read_text(encoding="utf-8")
    assert page.count(f"From life.rig: {FEW}") == 1
    assert f"From life.rig: {FEW}" in system._repr_html_()
    assert 'class="link-map"' not in page
    assert {type(each) for each in rig.summary()["warnings"]} == {str}
