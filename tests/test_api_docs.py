"""The public names have docstrings, their examples run, and the reference page is current."""

import doctest

import pytest

from docs.api_reference import PACKAGES, members, public, render, sections
from tests.support import CHECKOUT

NAMES = {f"{package}.{name}": item for package in PACKAGES for name, item in public(package).items()}


def test_the_reference_page_is_current():
    page = (CHECKOUT / "docs" / "api.md").read_text(encoding="utf-8")
    assert page == render(), "run python docs/api_reference.py"


def test_every_public_name_says_what_it_is():
    named = NAMES | {f"{name}.{key}": each for name in NAMES for key, each in members(NAMES[name]).items()}
    assert [name for name, item in named.items() if not sections(item)[""]] == []


@pytest.mark.parametrize("name", [name for name, item in NAMES.items() if "Examples" in sections(item)])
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
