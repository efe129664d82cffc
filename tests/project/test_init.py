"""New projects, as DVC and git see them."""

import errno
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
from dvc.repo import Repo

from tests.support import CHECKOUT, EXAMPLES
from wearline.cli import main
from wearline.core.errors import InputError
from wearline.params.load import load_params
from wearline.project.code_link import LINK, PACKAGE, link_code
from wearline.project.init import EMPTY_PARAMS, init_project


def git(folder, *arguments):
    return subprocess.run(["git", *arguments], cwd=folder, capture_output=True, text=True, check=True).stdout


def write_raw_data(root):
    (root / "data" / "raw" / "site" / "pumps").mkdir(parents=True)
    for name in ("seals.csv", "site/pumps/history.csv"):
        (root / "data" / "raw" / name).write_text("hours\n1\n")


def dvc_add(root, name):
    with Repo(str(root)) as repo:
        repo.add(str(root / name))


def test_a_project_has_the_checkouts_pipeline_and_examples(tmp_path):
    assert "dvc repro" in init_project(tmp_path, empty=False)
    for path in [CHECKOUT / "dvc.yaml", CHECKOUT / "params.yaml", *EXAMPLES.rglob("*.*")]:
        assert (tmp_path / path.relative_to(CHECKOUT)).read_bytes() == path.read_bytes()
    assert (tmp_path / LINK).resolve() == PACKAGE


def test_an_empty_project_has_no_studies(tmp_path):
    init_project(tmp_path, empty=True)
    assert list(load_params(tmp_path / "params.yaml")) == []


@pytest.mark.parametrize(
    ("folder", "in_git", "own_git"),
    [("new é", False, True), (".", True, True), ("sub/folder", True, False), ("ignored/x", True, True)],
)
def test_dvc_uses_git_wherever_the_project_is_made(tmp_path, folder, in_git, own_git):
    if in_git:
        git(tmp_path, "init")
        (tmp_path / ".gitignore").write_text("/ignored\n")
    init_project(tmp_path / folder, empty=True)
    with Repo(str(tmp_path / folder)) as repo:
        core = repo.config["core"]
        assert not any(core.get(key) for key in ("analytics", "check_update", "no_scm"))
        assert Path(repo.scm.root_dir) == (tmp_path / folder if own_git else tmp_path)
        assert repo.dvcignore.is_ignored_file(str(tmp_path / folder / "data" / "raw" / ".DS_Store"))
        assert repo.index.stages
        assert repo.dvcignore.is_ignored_dir(str(tmp_path / folder / LINK / "__pycache__"))


def test_without_the_git_program_dvcs_library_makes_the_repository(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(shutil, "which", lambda name: None)
        init_project(tmp_path, empty=True)
    assert Path(git(tmp_path, "rev-parse", "--show-toplevel").strip()) == tmp_path


@pytest.mark.parametrize(
    ("shared", "has_own_rules"),
    [("data/raw/site/pumps", False), ("data/raw/site/pumps", True), ("data/raw", False)],
)
def test_the_usual_steps_keep_raw_data_out_of_git_and_line_ends_as_they_are(tmp_path, shared, has_own_rules):
    if has_own_rules:
        (tmp_path / "data").mkdir()
        (tmp_path / "data" / ".gitignore").write_text("/mine\n")
    init_project(tmp_path, empty=True)
    assert (tmp_path / "data" / "raw").is_dir()
    write_raw_data(tmp_path)
    (tmp_path / "params.yaml").write_bytes(params := EMPTY_PARAMS.replace("\n", "\r\n").encode())
    git(tmp_path, "-c", "core.autocrlf=true", "add", ".")
    dvc_add(tmp_path, shared)
    git(tmp_path, "add", ".")
    held = git(tmp_path, "ls-files", "data").split()
    assert [name for name in held if not name.endswith(".gitignore")] == [f"{shared}.dvc"]
    assert int(git(tmp_path, "cat-file", "-s", ":params.yaml")) == len(params)


@pytest.mark.parametrize(("command", "steps"), [("check", ["init", "add ."]), ("upgrade", [])])
def test_a_project_that_was_made_outside_git_is_mended(tmp_path, monkeypatch, capsys, command, steps):
    init_project(tmp_path, empty=True)
    shutil.rmtree(tmp_path / ".git")
    (tmp_path / "data" / ".gitignore").unlink()
    (tmp_path / ".dvc" / "config").write_text("[core]\n    analytics = false\n    no_scm = true\n")
    write_raw_data(tmp_path)
    (tmp_path / "my data.csv").write_text("hours\n1\n")
    dvc_add(tmp_path, "my data.csv")
    for step in steps:
        git(tmp_path, *step.split())
    monkeypatch.chdir(tmp_path)
    assert main([command]) == 0
    remedy = re.search(r"`git (rm .*?)`", capsys.readouterr().out)
    assert bool(remedy) == ("add ." in steps)
    if remedy:
        git(tmp_path, *shlex.split(remedy[1]))
    git(tmp_path, "add", ".")
    assert [name for name in git(tmp_path, "ls-files").splitlines() if "csv" in name] == ["my data.csv.dvc"]
    with Repo(str(tmp_path)) as repo:
        assert not any(repo.config["core"][key] for key in ("no_scm", "analytics"))


def test_check_gives_a_copy_without_git_the_repository_that_dvc_needs(tmp_path, monkeypatch):
    init_project(tmp_path, empty=True)
    shutil.rmtree(tmp_path / ".git")
    monkeypatch.chdir(tmp_path)
    assert main(["check"]) == 0
    assert git(tmp_path, "rev-parse", "--git-dir").strip() == ".git"


def test_git_ignores_what_is_generated(tmp_path):
    init_project(tmp_path, empty=True)
    generated = [
        "pipeline/wearline",
        "data/processed/x",
        "models/life/x",
        "reports/index.html",
        ".dvc/cache/x",
        "data/.DS_Store",
    ]
    assert git(tmp_path, "check-ignore", *generated, "data/examples/x.csv", "dvc.lock").split() == generated


def test_the_users_files_are_kept(tmp_path):
    git(tmp_path, "init")
    (tmp_path / "data" / "raw").mkdir(parents=True)
    own = (".gitignore", ".dvcignore", ".gitattributes", "data/.gitignore", "data/raw/.gitignore")
    for name in (*own, "params.yaml"):
        (tmp_path / name).write_text("mine\n")
    before = set(tmp_path.iterdir())
    with pytest.raises(InputError, match=r"params\.yaml: the file already exists"):
        init_project(tmp_path, empty=True)
    assert set(tmp_path.iterdir()) == before
    (tmp_path / "params.yaml").rename(tmp_path / "old.yaml")
    init_project(tmp_path, empty=True)
    assert {(tmp_path / name).read_text() for name in (*own, "old.yaml")} == {"mine\n"}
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
