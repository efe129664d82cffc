"""A run that goes wrong leaves no report that looks current, and can be got out of."""

import re
import shutil

import pytest

from tests.pipeline.project import Project, studies
from tests.support import write_params
from wearline.cli import main, run
from wearline.project.dvc_stages import FailedRun
from wearline.project.init import init_project
from wearline.project.stale import REPORT, watched

PAGE = "<html><body><h1>Wearline report</h1></body></html>"


def notice(page):
    """The text between the start of the body and the report itself."""
    return re.sub(r"<[^>]+>", "", re.search(r"<body>((<aside.*?</aside>)*)", page, re.DOTALL)[1])


@pytest.fixture
def report(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    REPORT.parent.mkdir()
    REPORT.write_text(PAGE, encoding="utf-8")
    return lambda: REPORT.read_text(encoding="utf-8")


def test_a_stage_that_is_killed_has_marked_the_report_beforehand(report):
    with watched("fleets.pumps", "train"):
        assert re.search(r"out of date.*fleets\.pumps: .*killed", notice(report()))
    assert "out of date" in notice(report())
    assert "pumps" not in notice(report())


@pytest.mark.parametrize(
    ("error", "reason"),
    [
        (MemoryError(), "out of memory"),
        (KeyboardInterrupt(), "interrupted"),
        (OSError(28, "No space left on device"), "Free some disk space"),
        (KeyError("<script>"), "KeyError: '&lt;script&gt;'"),
    ],
)
def test_any_failure_is_named_once_and_outlasts_later_stages(report, error, reason):
    for _ in range(2):
        with pytest.raises(type(error)), watched("wear.seals", "fit"):
            raise error
    with watched("life.relays", "fit"):
        pass
    assert reason in notice(report()).partition("wear.seals: ")[2]
    assert report().count("This report is out of date") == 1
    assert report().endswith(PAGE.partition("<body>")[2])


def test_a_bad_entry_in_params_is_laid_to_its_study(report, tmp_path):
    write_params(tmp_path, life={"relays": {"data": "gone.csv"}})
    assert main(["stage", "params"]) == 2
    assert "life.relays: gone.csv: the file or folder does not exist" in notice(report())


def test_a_report_that_cannot_be_marked_is_removed(report):
    REPORT.with_name(".index.html.partial").mkdir()  # so that, as on a full disk, nothing can be written
    with watched("wear.seals", "fit"):
        assert not REPORT.exists()


@pytest.mark.parametrize("again", [(None, "params"), ("wear.seals", "ingest")])
def test_a_failure_is_no_longer_named_once_it_has_been_tried_again(report, again):
    with pytest.raises(MemoryError), watched("wear.seals", "ingest"):
        raise MemoryError
    with watched(*again):
        pass
    assert "out of date" in notice(report())
    assert "seals" not in notice(report())


@pytest.fixture
def own_stages(report, tmp_path):
    """The user's stages make the data of `made`, and export a result. Neither has run."""
    init_project(tmp_path, empty=True)
    (tmp_path / "t.csv").write_text("hours\n100\n200\n", encoding="utf-8")
    write_params(tmp_path, life={"made": {"data": "data/processed/made.csv"}, "plain": {"data": "t.csv"}})
    (tmp_path / "own").mkdir()
    (tmp_path / "own" / "dvc.yaml").write_text(
        "stages:\n  make: {cmd: make, outs: [../data/processed/made.csv]}\n"
        "  export: {cmd: export, deps: [../reports/life/plain/summary.json]}\n",
        encoding="utf-8",
    )


def test_data_that_a_stage_has_yet_to_make_need_not_exist(own_stages):
    assert main(["stage", "params"]) == 0


def test_a_run_goes_on_without_the_studies_behind_a_users_failed_stage(own_stages, monkeypatch, capsys):
    runs = []

    def repro(*arguments):
        runs.append(arguments)
        return None if arguments else FailedRun("own/dvc.yaml:make", "exited with 1")

    monkeypatch.setattr(run, "repro", repro)
    assert main(["run"]) == 2
    assert "life.made: its data come from the stage own/dvc.yaml:make" in capsys.readouterr().err
    assert {stage for stage in runs[1] if re.search("[@:]", stage)} == {"life_ingest@plain", "life_fit@plain"}
    assert runs[1][-1] == "report"


def test_a_study_whose_data_are_made_from_a_failed_ones_results_is_left_out():
    needs = {
        "wear_fit@a": [],
        "convert": ["wear_fit@a"],
        "life_ingest@b": ["convert"],
        "report": ["wear_fit@a", "life_ingest@b"],
    }
    lost = run.Losses(studies={"wear.a": "a bad cell"})
    assert run.remaining_stages(needs, lost) == ["report"]
    assert list(lost.studies) == ["wear.a", "life.b"]


def test_a_team_gets_out_of_bad_cells_deleted_folders_and_a_removed_environment(tmp_path):
    project = Project(tmp_path)
    for name in ("relays", "valves"):
        (project.root / f"{name}.csv").write_text("hours\n100\n200\n300\n450\n", encoding="utf-8")
    (project.root / "modes.csv").write_text("mode,probability\nleak,0.01\n", encoding="utf-8")
    life = {name: {"data": f"{name}.csv"} for name in ("relays", "valves")}
    rig = {"data": "modes.csv", "linked": {"relay": "life.relays"}, "mission_time": 50}
    write_params(project.root, life=life, systems={"rig": rig})
    project.repro()
    good, scale = project.files("models", "reports"), project.summary("life/valves")["scale"]
    lock = (project.root / "dvc.lock").read_bytes()
    assert notice(project.report()) == ""

    project.edit("relays.csv", "200", "2OO")
    project.edit("valves.csv", "100\n200\n300\n450", "200\n400\n600\n900")
    project.refusal()
    assert re.search(r"out of date.*life\.relays: relays\.csv, row 3", notice(project.report()))

    # A study's entry and another's data are bad at once. The third is renewed: its lives have doubled.
    project.edit("params.yaml", '"valves": {', '"fans": {"data": "valves.csv", "tims": [1]}, "valves": {')
    assert "leaves out" in project.refusal(("wearline", "run"))
    assert project.summary("life/valves")["scale"] == pytest.approx(2 * scale)
    top = notice(project.report())
    assert "This report is out of date" not in top
    assert re.search(r"incomplete.*life\.fans: .*tims.*life\.relays: .*row 3", top)
    assert re.search(r"systems\.rig: .*links to life\.relays", top)
    assert re.findall(r"<h2[^>]*>(?:Life|System): (\w+)", project.report()) == ["valves"]
    project.refusal()  # a plain run does not take that for done

    # The way back, as the manual gives it: the committed params and lock file, then `dvc checkout`.
    project.edit("relays.csv", "2OO", "200")
    project.edit("valves.csv", "200\n400\n600\n900", "100\n200\n300\n450")
    write_params(project.root, life=life, systems={"rig": rig})
    (project.root / "dvc.lock").write_bytes(lock)
    project.run("dvc", "checkout", check=True)
    assert project.files("models", "reports") == good
    assert notice(project.report()) == ""

    for folder in ("models", "reports"):
        shutil.rmtree(project.root / folder)
    link = project.root / "pipeline" / "wearline"
    link.unlink()
    link.symlink_to(tmp_path / "removed environment")
    assert studies(project.repro()) == set()
    assert project.files("models", "reports") == good
