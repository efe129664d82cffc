"""The public names' docstrings are complete, their examples run, and the reference page is current."""

import doctest
import inspect
import re
import tomllib

import pytest

from docs.api_reference import PACKAGES, arguments, entries, members, public, render, sections
from tests.support import CHECKOUT

NAMES = {f"{package}.{name}": item for package in PACKAGES for name, item in public(package).items()}


def undocumented(item):
    heads = [head.partition(" : ")[0] for head, _ in entries(sections(item).get("Parameters", ""))]
    named = {name.strip(" *") for head in heads for name in head.split(",")}
    return [each.name for each in arguments(item) if each.name not in named]


def test_the_reference_page_is_current():
    page = (CHECKOUT / "docs" / "api.md").read_text(encoding="utf-8")
    assert page == render(), "run python docs/api_reference.py"


@pytest.mark.parametrize("name", NAMES)
def test_the_docstring_is_complete(name):
    item, found = NAMES[name], sections(NAMES[name])
    wanted = ["", "References", "Examples"] + ["Returns"] * (not inspect.isclass(item))
    assert [title for title in wanted if not found.get(title)] == []
    assert ">>>" in found["Examples"]
    assert undocumented(item) == []
    for key, member in members(item).items():
        assert sections(member)[""], key
        assert not callable(member) or undocumented(member) == [], key


@pytest.mark.parametrize("name", NAMES)
def test_the_examples_run(name, tmp_path, monkeypatch):
    """Each starts without any names, as it does for a reader who pastes it."""
    monkeypatch.chdir(tmp_path)
    runner, report = doctest.DocTestRunner(verbose=False), []
    for key, item in {name: NAMES[name], **members(NAMES[name])}.items():
        runner.run(
            doctest.DocTestParser().get_doctest(item.__doc__ or "", {}, key, None, 0), out=report.append
        )
    assert not runner.failures, "".join(report)
    assert not list(tmp_path.iterdir())


def test_ruffs_docstring_rules_cover_every_public_module():
    (pattern,) = tomllib.loads((CHECKOUT / "pyproject.toml").read_text("utf-8"))["tool"]["ruff"]["lint"][
        "per-file-ignores"
    ]
    listed = {"wearline." + path.replace("/", ".") for path in re.search("{(.*)}", pattern)[1].split(",")}
    assert listed == {item.__module__ for item in NAMES.values()}
