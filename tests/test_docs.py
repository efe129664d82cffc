"""The docs' examples run, their links lead somewhere, and the params reference is the schema's."""

import re
import shutil
from importlib import import_module

import pytest
from ruamel.yaml import YAML

from docs.params_reference import render
from tests.fleet import small_fleet
from tests.support import CHECKOUT, EXAMPLES, STORED, write_params
from wearline.cli import main

RETRAINING = CHECKOUT / "docs" / "retraining.md"  # its examples build on each other
PAGES = [CHECKOUT / "README.md", *sorted(set((CHECKOUT / "docs").glob("*.md")) - {RETRAINING})]


def blocks(language, pages=PAGES):
    return [
        pytest.param(code, id=f"{page.stem}-{number}")
        for page in pages
        for number, code in enumerate(
            re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
        )
    ]


@pytest.fixture
def project(tmp_path, monkeypatch):
    """The examples, and the files that the README asks its reader for."""
    shutil.copytree(EXAMPLES, tmp_path / "data" / "examples")
    (tmp_path / "data" / "raw" / "pumps").mkdir(parents=True)
    for name in ("history.csv", "in_service.csv"):
        small_fleet().to_csv(tmp_path / "data" / "raw" / "pumps" / name, index=False)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("code", blocks("yaml"))
def test_params_examples_pass_the_check(project, code):
    write_params(project, **YAML(typ="safe").load(code))
    assert main(["check"]) == 0


def test_the_example_of_an_own_index_makes_what_its_stage_and_its_study_name(project):
    (script,), (stage, params) = (
        [each.values[0] for each in blocks(kind, [RETRAINING])] for kind in ("python", "yaml")
    )
    exec(script, {})
    params = YAML(typ="safe").load(params)
    assert YAML(typ="safe").load(stage)["stages"]["make"]["outs"] == [params["fleets"]["turbofan"]["data"]]
    write_params(project, **params)
    assert main(["check"]) == 0


@pytest.mark.parametrize("code", blocks("python", [*PAGES, STORED / "v1" / "python_examples.md"]))
def test_python_examples_run(project, code, capsys):
    exec(code, {})
    printed = capsys.readouterr().out
    assert printed
    assert "nan" not in printed.split()


@pytest.mark.parametrize("page", [*PAGES, RETRAINING], ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_params_reference_is_the_schemas():
    assert (CHECKOUT / "docs" / "params.md").read_text(encoding="utf-8") == render()
    assert "| None" not in render()


def test_the_public_names_are_those_that_the_api_page_lists():
    rows = re.findall(
        r"^\| `(wearline[\w.]*)` \| (.*?) \|", (CHECKOUT / "docs" / "python.md").read_text("utf-8"), re.M
    )
    assert len(rows) >= 9
    for name, listed in rows:
        module = import_module(name)
        assert sorted(re.findall(r"`(\w+)`", listed)) == sorted(module.__all__)
        assert all(hasattr(module, each) for each in module.__all__)
