"""The docs' examples run and give the figures quoted, and their links lead somewhere."""

import gzip
import re
import shutil
from importlib import import_module

import pytest
from ruamel.yaml import YAML

from docs.params_reference import render
from tests.fleet import small_fleet
from tests.manual import DOCS, misquoted, section
from tests.support import CHECKOUT, EXAMPLES, STORED, run_studies, write_params
from wearline.cli import main

# These have tests of their own.
RETRAINING = DOCS / "retraining.md"
TUTORIAL = DOCS / "tutorial.md"
ARCHITECTURE = DOCS / "architecture.md"
ALL_PAGES = [CHECKOUT / "README.md", *sorted(DOCS.glob("*.md"))]
PAGES = [page for page in ALL_PAGES if page not in (RETRAINING, TUTORIAL, ARCHITECTURE)]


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


def test_the_tutorial_prints_what_it_shows(project, capsys):
    names = {}
    for code, output in zip(blocks("python", [TUTORIAL]), blocks("output", [TUTORIAL]), strict=True):
        exec(code.values[0], names)
        assert capsys.readouterr().out == output.values[0]


def entry_in(text):
    return YAML(typ="safe").load(re.search(r"```yaml\n(.*?)```", text, re.DOTALL)[1])


# The turbofans are slow to train, so the pipeline's test of the default project holds their figures.
@pytest.mark.parametrize(
    ("page", "heading", "study"),
    [
        ("wear", "Worked example", "wear/seals"),
        ("life", "Worked example", "life/pumps"),
        ("life", "Accelerated tests", "life/relays"),
        ("scarce-tests", "Worked example", "life/seal_life"),
        ("systems", "Worked example", "systems/engine"),
        ("fault-trees", "Worked example", "systems/cooling"),
        ("growth", "Worked example", "growth/pump"),
    ],
)
def test_a_worked_example_gives_the_figures_that_it_quotes(project, page, heading, study):
    text = section(page, heading)
    run_studies(project, **entry_in(text))
    assert misquoted(text, project / "reports" / study) == []


def test_the_check_of_the_repaired_pumps_prints_what_is_shown(project, capsys):
    text = section("fleet-records", "Worked example")
    command, *shown = re.search(r"```console\n(.*?)```", text, re.DOTALL)[1].splitlines()
    write_params(project, **entry_in(text))
    assert main(command.split()[2:]) == 0
    assert set(shown) - set(capsys.readouterr().out.splitlines()) == {"  ..."}


def test_the_rows_shown_are_those_of_the_example_files():
    pattern = r"`(data/examples/[^`]+)`[^`]*```text\n(.*?)```"
    shown = [found for page in PAGES for found in re.findall(pattern, page.read_text("utf-8"), re.DOTALL)]
    assert len(shown) >= 10
    for name, rows in shown:
        content = (CHECKOUT / name).read_bytes()
        text = (gzip.decompress(content) if name.endswith(".gz") else content).decode()
        assert [row for row in rows.splitlines() if row.removesuffix("...").strip() not in text] == [], name


def anchor(heading):
    """As GitHub makes it."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


def leads_somewhere(path, place):
    if not (place and path.is_file()):
        return path.exists()
    prose = re.sub(r"```.*?```|(?<=\])\([^)]*\)", "", path.read_text(encoding="utf-8"), flags=re.DOTALL)
    return place in map(anchor, re.findall(r"^#+ (.*)", prose, re.MULTILINE))


@pytest.mark.parametrize("page", ALL_PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8"))
    assert [
        link for link in links if not leads_somewhere(page.parent / (link[0] or page.name), link[1])
    ] == []


def test_the_source_names_pages_and_headings_that_exist():
    source = "".join(path.read_text(encoding="utf-8") for path in (CHECKOUT / "pipeline").rglob("*.py"))
    named = set(re.findall(r'docs/([\w-]+\.md)(?:, "([^"]+)"|#([\w-]+))?', source))
    assert len(named) >= 10
    assert [each for each in named if not leads_somewhere(DOCS / each[0], anchor(each[1]) or each[2])] == []


def test_the_readme_leads_to_every_page():
    readme = (CHECKOUT / "README.md").read_text(encoding="utf-8")
    assert [page.name for page in DOCS.glob("*.md") if f"(docs/{page.name}" not in readme] == []


def test_the_params_reference_is_the_schemas():
    assert (DOCS / "params.md").read_text(encoding="utf-8") == render()
    assert "| None" not in render()


def test_the_public_names_are_those_that_the_api_page_lists():
    rows = re.findall(r"^\| `(wearline[\w.]*)` \| (.*?) \|", (DOCS / "python.md").read_text("utf-8"), re.M)
    assert len(rows) >= 9
    for name, listed in rows:
        module = import_module(name)
        assert sorted(re.findall(r"`(\w+)`", listed)) == sorted(module.__all__)
        assert all(hasattr(module, each) for each in module.__all__)
