import pytest

from tests.support import CHECKOUT, STORED, write_params
from wearline.cli import main

FIRST = (STORED / "v1" / "dvc.yaml.txt").read_bytes()
SECOND = (STORED / "v2" / "dvc-2.yaml.txt").read_bytes()
CURRENT = (CHECKOUT / "dvc.yaml").read_bytes()
OWN_STAGE = b"\n  mine:\n    cmd: echo\n\n  fleets_ingest:"


@pytest.fixture
def project(tmp_path, monkeypatch):
    write_params(tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize(
    "content", [FIRST, FIRST.replace(b"\n", b"\r\n"), SECOND], ids=["as written", "from Windows", "version 2"]
)
def test_check_says_when_it_is_due_and_an_untouched_file_needs_no_copy(project, capsys, content):
    (project / "dvc.yaml").write_bytes(content)
    for command, due in (("check", True), ("upgrade", False), ("check", False)):
        assert main([command]) == 0
        assert ("`wearline upgrade`" in capsys.readouterr().out) == due
    assert [path.read_bytes() for path in project.glob("dvc.yaml*")] == [CURRENT]


def test_an_edited_file_is_kept_and_no_copy_is_overwritten(project, capsys):
    edited = FIRST.replace(b"\n  fleets_ingest:", OWN_STAGE)
    (project / "dvc.yaml").write_bytes(edited)
    (project / "dvc.yaml.before-upgrade").write_text("older")
    assert main(["upgrade"]) == 0
    assert "dvc.yaml.before-upgrade-2" in capsys.readouterr().out
    assert [path.read_bytes() for path in sorted(project.glob("dvc.yaml*"))] == [CURRENT, b"older", edited]


def test_edits_to_a_current_file_stay_and_a_folder_without_one_is_refused(project):
    assert main(["upgrade"]) == 2
    edited = CURRENT.replace(b"\n  fleets_ingest:", OWN_STAGE)
    (project / "dvc.yaml").write_bytes(edited)
    assert main(["upgrade"]) == 0
    assert (project / "dvc.yaml").read_bytes() == edited
