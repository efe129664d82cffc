import pytest

from wearline.cli import main
from wearline.core.errors import InputError
from wearline.params.load import KINDS, load_params


def load(folder, text):
    unused = "".join(f"{kind}: {{}}\n" for kind in KINDS if f"{kind}:" not in text)
    (folder / "params.yaml").write_text(f"{text}\n{unused}", encoding="utf-8")
    return load_params(folder / "params.yaml")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("fleet: {}", "Did you mean 'fleets'"),
        ("wear:", "Write `wear: {}`"),
        ("fleets: {a: {dat: x}}", "fleets.a.dat is not a known key. Did you mean 'data'"),
        ("fleets: {a: {data: x, index: {rige: 1}}}", "fleets.a.index.rige .* Did you mean 'ridge'"),
        ("fleets: {a: {}}", "fleets.a.data is missing"),
        ("fleets: {a: x}", "a map of keys"),
        ("fleets: {a: {data: x, horizons: [10, -1]}}", "horizons.1: .*greater than 0"),
        ("fleets: {a: {data: x, columns: {unit: u, sensors: [u]}}}", "twice"),
        ("fleets: {a.b: {data: x}}", "cannot name a study"),
        ("fleets: {2024: {data: x}}", "cannot name a study"),
        ("fleets: {a: {data: x}, A: {data: x}}", "but for case"),
        ("fleets: {a: {data: x}, a: {data: y}}", "not valid YAML"),
        ("fleets:\n  a: [", "row .*not valid YAML"),
        ("life: {a: {data: x, as_of: 2025-03-01}}", 'life.a.as_of.*"2025-03-01"'),
        ("life: {a: {data: x, prior: {from: fleets.b}}}", "links to 'fleets.b'.*no such study"),
        (
            "fleets: {b: {data: x, time_unit: cycles}}\n"
            "life: {a: {data: x, time_unit: h, prior: {from: fleets.b}}}",
            "share a time unit",
        ),
    ],
)
def test_mistakes_are_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, text)


def test_numbers_are_read_as_dvc_reads_them(tmp_path):
    assert (
        load(tmp_path, "fleets: {a: {data: x, index: {ridge: 1e-5}}}").study("fleets", "a").index.ridge
        == 1e-5
    )


def test_check_reports_every_bad_study_without_a_traceback(tmp_path, monkeypatch, capsys):
    load(tmp_path, "fleets: {a: {data: gone.csv}}\nlife: {b: {data: lost.csv}, c: {data: .}}")
    monkeypatch.chdir(tmp_path)
    assert main(["check"]) == 2
    errors = capsys.readouterr().err
    assert "fleets.a: gone.csv" in errors
    assert "life.b: lost.csv" in errors
    assert "life.c: .: the folder holds the pipeline's own output" in errors
