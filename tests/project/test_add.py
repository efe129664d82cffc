"""`wearline add`: the files' roles, the keys that it asks for, and what becomes of params.yaml."""

import shutil
from pathlib import Path

import pytest
from ruamel.yaml import YAML

from tests.fleet import small_fleet
from tests.support import CHECKOUT, EXAMPLES
from wearline.cli import main
from wearline.core.errors import InputError
from wearline.project.adding.keys import parse_keys
from wearline.project.adding.survey import survey
from wearline.project.init import EMPTY_PARAMS

PARAMS = Path("params.yaml")
OTHERS = "fleets: {}\nwear: {}\nsystems: {}\ngrowth: {}\n"
READINGS = "unit,hours,heat\na,1,5\na,2,6\nb,1,5\nb,2,7\n"
ONE_UNIT = "hours,heat\n1,5\n2,6\n"


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    PARAMS.write_text(EMPTY_PARAMS)
    Path("t.csv").write_text("hours,failed\n10,1\n25,1\n40,0\n")
    return tmp_path


def entries(kind):
    return YAML(typ="safe").load(PARAMS)[kind]


def folder_of(tmp_path, files):
    for name, text in files.items():
        (tmp_path / "f" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "f" / name).write_text(text)
    return tmp_path / "f"


def test_the_readmes_two_tables_become_a_fleet(project, capsys):
    table = small_fleet(readings=10).rename(columns={"unit": "Pump ID"}).to_csv(index=False)
    folder_of(project, {"history.csv": table, "in_service.csv": table})
    assert main(["add", "fleets", "pumps", str(project / "f"), "--set", "horizons=10,50"]) == 0
    assert "in service: 8 units" in capsys.readouterr().out
    files = {"data": "f", "train": "history.csv", "current": "in_service.csv"}
    assert entries("fleets")["pumps"].items() >= (files | {"horizons": [10, 50], "guess": False}).items()


@pytest.mark.parametrize(("kind", "name"), [("fleets", "turbofan"), ("systems", "turbo_generator")])
def test_the_examples_files_get_the_roles_that_their_entries_give_them(kind, name):
    written = YAML(typ="safe").load(CHECKOUT / "params.yaml")[kind][name]
    keys = ("train", "current", "truth", "modes", "tests", "origin")
    found = survey(kind, name, CHECKOUT / written["data"], {})[0]
    assert {key: found.get(key) for key in keys} == {key: written.get(key) for key in keys}


def test_a_file_for_each_machine_beside_tables_with_other_names(project):
    pumps = EXAMPLES / "repaired_pumps"
    shutil.copytree(pumps / "readings", "f")
    roles = {"events": "Maintenance history.csv", "attributes": "list.csv", "truth": "answers.csv"}
    for source, name in zip(("events", "machines", "truth"), roles.values(), strict=True):
        shutil.copy(pumps / f"{source}.csv", Path("f", name))
    assert main(["add", "fleets", "pumps", "f"]) == 0
    assert (
        entries("fleets")["pumps"].items()
        >= {"data": "f", "train": ".", **roles, "time_unit": "days"}.items()
    )


@pytest.mark.parametrize(
    ("files", "roles"),
    [
        (dict.fromkeys(["failure_log.csv", "InService.csv"], READINGS), ("failure_log.csv", "InService.csv")),
        (dict.fromkeys(["failed/a.csv", "not failed/b.csv"], READINGS), ("failed", "not failed")),
        *(
            (dict.fromkeys(names, READINGS), names)
            for names in [
                ("Out of service.csv", "in service.csv"),
                ("removed_from_service.csv", "running.csv"),
                ("test-to-failure.csv", "test.csv"),
                ("failed.csv", "non-failed.csv"),
            ]
        ),
        (dict.fromkeys(["site=north/a.csv", "site=south/a.csv"], READINGS), (".", None)),
        (dict.fromkeys(["test_1.csv", "test_2.csv"], ONE_UNIT), (".", None)),
        (dict.fromkeys(["alpha.csv", "beta.csv", "gamma.csv"], ONE_UNIT), (".", None)),
        (
            {f"{role}_{site}.csv": READINGS for role in ("train", "test") for site in ("north", "south")},
            ("train_south.csv", "test_south.csv"),
        ),
    ],
)
def test_the_history_is_told_from_the_units_in_service(tmp_path, files, roles):
    entry = survey("fleets", "south", folder_of(tmp_path, files), {})[0]
    assert (entry["train"], entry.get("current")) == roles


@pytest.mark.parametrize("names", ["a b", "old new spare", "in_service", "train_a history"])
def test_it_asks_rather_than_train_on_units_that_may_be_running(tmp_path, names):
    with pytest.raises(InputError, match="`train`"):
        survey("fleets", "x", folder_of(tmp_path, {f"{name}.csv": READINGS for name in names.split()}), {})


@pytest.mark.parametrize(
    ("kind", "path", "given"),
    [
        ("wear", "steam_seal_teardown.csv", ["limits.upper=3"]),
        ("systems", "engine", ["mission_time=300", "shapes={early: 1, middle: 2, mid_late: 2, late: 3}"]),
        ("growth", "pump_growth", ["causes=small_pump_causes.csv"]),
    ],
)
def test_what_the_files_cannot_tell_is_asked_for_and_nothing_is_written(project, capsys, kind, path, given):
    command = ["add", kind, "a", str(EXAMPLES / path)]
    assert main(command) == 2
    said = capsys.readouterr().err
    assert all(f"--set {each[:6]}" in said for each in given)
    assert PARAMS.read_text() == EMPTY_PARAMS
    assert main([*command, *(f"--set={each}" for each in given)]) == 0
    assert main(["check"]) == 0


@pytest.mark.parametrize(
    "text",
    [
        EMPTY_PARAMS,
        "\ufeff" + EMPTY_PARAMS.replace("\n", "\r\n"),
        f"life: # a\n    old:\n        data: t.csv\n        note: |\n          # kept\n\n# next\n{OTHERS}",
        f"{OTHERS}life:\n  old: {{data: t.csv}}\n  # last words\n",
        f"life:  # I deleted the braces\n{OTHERS}",
    ],
    ids=["empty", "from Windows", "deep indents", "last", "blank"],
)
def test_the_users_lines_stay_as_they_are(project, text):
    PARAMS.write_bytes(text.encode())
    assert main(["add", "life", "new", "t.csv"]) == 0
    assert list(entries("life")) == ["old"] * ("old" in text) + ["new"]
    lines = PARAMS.read_bytes().decode().splitlines(keepends=True)
    start = next(at for at, line in enumerate(lines) if line.strip() == "new:")
    end = start + len(lines) - len(text.splitlines())
    assert "".join(lines[:start] + lines[end:]) == text.replace("life: {}", "life:")
    assert {line.endswith("\r\n") for line in lines} == {"\r\n" in text}


@pytest.mark.parametrize(
    "text",
    [
        '{"life": {}, "fleets": {}, "wear": {}, "systems": {}, "growth": {}}',
        f"life: {{old: {{data: t.csv}}}}\n{OTHERS}",
        OTHERS.rstrip(),
    ],
)
def test_braces_and_a_missing_kind_take_an_entry_too(project, text):
    PARAMS.write_text(text)
    assert main(["add", "life", "new", "t.csv"]) == 0
    assert entries("life")["new"]["data"] == "t.csv"


@pytest.mark.parametrize("text", ["null", "1e3", "2025-03-01", "a: b #c", "[x]", "*a", "${HOME}", "é\n'\"\\"])
def test_any_path_or_note_stays_text(project, capsys, text):
    shutil.copy("t.csv", text)
    assert main(["add", "life", "no", text, "--set", f"note={text}"]) == 0
    assert entries("life")["no"].items() >= {"data": text, "note": text}.items()
    assert ("dvc exp run" in capsys.readouterr().out) == ("${" in text)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("old t.csv", "already is a study life.old"),
        ("OLD t.csv", "but for case"),
        ("nul t.csv", "Windows reserves"),
        ("a;b t.csv", "cannot name a study"),
        ("new gone.csv", "does not exist"),
        ("new .", "pipeline's own output"),
        ("new t.csv --set times", "expected KEY=VALUE"),
        ("new t.csv --set times=1,500", "one number, or several"),
        ("new t.csv --set times=1 --set times=2", "given twice"),
        ("new t.csv --set beta=2", "Did you mean 'shape'"),
        ("new t.csv --set prior.from=wear.gone", "no such study"),
    ],
)
def test_a_refusal_changes_nothing(project, capsys, arguments, message):
    PARAMS.write_text(text := f"life:\n  old: {{data: t.csv}}\n{OTHERS}")
    assert main(["add", "life", *arguments.split()]) == 2
    assert message in capsys.readouterr().err
    assert (PARAMS.read_text(), {path.name for path in project.iterdir()}) == (text, {"params.yaml", "t.csv"})


def test_values_take_the_type_of_their_key():
    given = [
        "columns.unit=1.10",
        "columns.ignore=a b,7",
        "as_of=2025-03-01",
        "times=5",
        "shape=1e1",
        "mcmc=true",
    ]
    assert parse_keys("life", given) == {
        "columns": {"unit": "1.10", "ignore": ["a b", "7"]},
        "as_of": "2025-03-01",
        "times": [5],
        "shape": 10,
        "mcmc": True,
    }
