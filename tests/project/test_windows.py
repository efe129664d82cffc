"""What Windows, Excel and disks without links need. Their errors are simulated."""

import errno
import os
from pathlib import Path

import pandas as pd
import pytest
from dvc.repo import Repo

from wearline.core.errors import explain
from wearline.project import code_link
from wearline.project.init import init_project
from wearline.project.upgrade import upgrade_project
from wearline.tables import read_table, write_csv


def test_a_csv_has_a_byte_order_mark_only_if_excel_needs_one(tmp_path):
    path = tmp_path / "rul.csv"
    write_csv(path, {"unit": ["Pump 1"], "life": [1]})
    assert path.read_bytes() == b"unit,life\nPump 1,1\n"
    write_csv(path, {"unit": ["Lüfter"], "life": [1]})
    assert path.read_bytes().startswith(b"\xef\xbb\xbfunit,")
    assert read_table(path).texts("unit") == pd.read_csv(path)["unit"].tolist() == ["Lüfter"]


def test_a_locked_file_is_named_with_the_advice_to_close_it(tmp_path, monkeypatch):
    def refuse(source, target):
        raise PermissionError(errno.EACCES, "Access is denied", str(source), None, str(target))

    monkeypatch.setattr(os, "replace", refuse)
    with pytest.raises(PermissionError) as caught:
        write_csv(tmp_path / "rul.csv", {"unit": ["a"]})
    assert explain(caught.value).startswith(f"{tmp_path / 'rul.csv'}: Access is denied")
    assert "close the file" in explain(caught.value)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("older", [None, "mine\n.DS_Store"])
def test_dvc_ignores_what_office_and_explorer_leave(tmp_path, older):
    init_project(tmp_path, empty=True)
    if older:
        (tmp_path / ".dvcignore").write_text(older)
        assert "Thumbs.db" in upgrade_project(tmp_path)
        assert (tmp_path / ".dvcignore").read_text().startswith(older + "\n")
    assert upgrade_project(tmp_path) == "The project is up to date."
    names = ["~$tests.xlsx", "Thumbs.db", "._tests.xlsx", "tests.xlsx"]
    with Repo(str(tmp_path)) as repo:
        ignored = [repo.dvcignore.is_ignored_file(str(tmp_path / "data" / "raw" / name)) for name in names]
    assert ignored == [True, True, True, False]


def test_without_links_the_code_is_copied_and_kept_current(tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise OSError(errno.EPERM, "Operation not permitted")

    installed = tmp_path / "installed"
    (installed / "core").mkdir(parents=True)
    (installed / "core" / "names.py").write_text("")
    (installed / "old.py").write_text("old")
    monkeypatch.setattr(code_link, "PACKAGE", installed)
    monkeypatch.setattr(Path, "symlink_to", refuse)
    root = tmp_path / "project"
    copy = root / code_link.LINK
    code_link.link_code(root)
    code_link.mark_linked(root)
    assert (root / code_link.MARKER).is_file()
    os.utime(copy / "old.py", (0, 0))
    code_link.link_code(root)
    assert (copy / "old.py").stat().st_mtime == 0
    (installed / "old.py").rename(installed / "new.py")
    code_link.link_code(root)
    assert [file.name for file in copy.glob("*.py")] == ["new.py"]
