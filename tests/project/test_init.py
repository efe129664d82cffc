"""New projects, as DVC and git see them."""

import errno
import subprocess
from pathlib import Path

import pytest
from dvc.repo import Repo

from tests.support import CHECKOUT, EXAMPLES
from wearline.core.errors import InputError
from wearline.params.load import load_params
from wearline.project.code_link import LINK, PACKAGE, link_code
from wearline.project.init import init_project


def git(folder, *arguments):
    return subprocess.run(["git", *arguments], cwd=folder, capture_output=True, text=True, check=True).stdout


def test_a_project_has_the_checkouts_pipeline_and_examples(tmp_path):
    assert "dvc repro" in init_project(tmp_path, empty=False)
    for path in [CHECKOUT / "dvc.yaml", CHECKOUT / "params.yaml", *EXAMPLES.rglob("*.*")]:
        assert (tmp_path / path.relative_to(CHECKOUT)).read_bytes() == path.read_bytes()
    assert (tmp_path / LINK).resolve() == PACKAGE


def test_an_empty_project_has_no_studies_and_valid_hints(tmp_path):
    init_project(tmp_path, empty=True)
    params = tmp_path / "params.yaml"
    assert list(load_params(params)) == []
    params.write_text(params.read_text().replace(": {}\n", ":\n").replace("\n#  ", "\n  "))
    assert [kind for kind, _, _ in load_params(params)] == ["fleets", "wear", "life", "systems", "growth"]


@pytest.mark.parametrize(
    ("folder", "in_git", "uses_git"),
    [("new é", False, False), (".", True, True), ("sub/folder", True, True), ("ignored/x", True, False)],
)
def test_dvc_opens_the_project_inside_and_outside_git(tmp_path, folder, in_git, uses_git):
    if in_git:
        git(tmp_path, "init")
        (tmp_path / ".gitignore").write_text("/ignored\n")
    init_project(tmp_path / folder, empty=True)
    with Repo(str(tmp_path / folder)) as repo:
        core = repo.config["core"]
        assert (core["analytics"], core["check_update"], core.get("no_scm", False)) == (
            False,
            False,
            not uses_git,
        )
        assert repo.index.stages
        assert repo.dvcignore.is_ignored_dir(str(tmp_path / folder / LINK / "__pycache__"))


def test_git_ignores_what_is_generated_but_not_the_users_data(tmp_path):
    git(tmp_path, "init")
    init_project(tmp_path, empty=True)
    generated = [
        "pipeline/wearline",
        "data/processed/x",
        "models/life/x",
        "reports/index.html",
        ".dvc/cache/x",
    ]
    assert git(tmp_path, "check-ignore", *generated, "data/raw/mine.csv", "dvc.lock").split() == generated


def test_the_users_files_are_kept(tmp_path):
    git(tmp_path, "init")
    for name in (".gitignore", ".dvcignore", "params.yaml"):
        (tmp_path / name).write_text("mine\n")
    before = set(tmp_path.iterdir())
    with pytest.raises(InputError, match=r"params\.yaml: the file already exists"):
        init_project(tmp_path, empty=True)
    assert set(tmp_path.iterdir()) == before
    (tmp_path / "params.yaml").rename(tmp_path / "old.yaml")
    init_project(tmp_path, empty=True)
    assert {(tmp_path / name).read_text() for name in (".gitignore", ".dvcignore", "old.yaml")} == {"mine\n"}
    assert git(tmp_path, "check-ignore", "pipeline/wearline")


def test_a_full_disk_leaves_nothing(tmp_path, monkeypatch):
    write = Path.write_bytes

    def fill_up(path, content):
        write(path, content)
        if "config" in path.name:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fill_up)
    with pytest.raises(InputError, match="No space left"):
        init_project(tmp_path / "new" / "project", empty=False)
    assert not list(tmp_path.iterdir())


def test_the_link_is_repointed_and_a_real_folder_is_left_alone(tmp_path):
    link = tmp_path / LINK
    link.parent.mkdir()
    link.symlink_to(tmp_path / "removed environment")
    link_code(tmp_path)
    assert link.resolve() == PACKAGE
    link.unlink()
    link.mkdir()
    link_code(tmp_path)
    assert not link.is_symlink()
