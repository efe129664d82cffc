import pytest

from wearline.cli import main
from wearline.core.errors import InputError
from wearline.kinds import KINDS
from wearline.params.load import load_params, save_as_utf8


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
        ("wear: {a: {data: x, limits: {max: 2}}}", "wear.a.limits.max .* Did you mean 'upper'\\?"),
        ("wear: {a: {data: x, limits: {gap: {Min: 2}}}}", "limits.gap.Min .* Did you mean 'lower'\\?"),
        ("wear: {a: {data: x, max: 2}}", "Did you mean 'limits: {upper: ...}'"),
        ("wear: {a: {data: x, limits: {gap: 2}}}", "which side it fails, as in `gap: {upper: 2}`"),
        ("fleets: {a: {data: x, failure: {sensor: s, max: 2}}}", "Did you mean 'above'\\?"),
        ("fleets: {a: {path: x}}", "Did you mean 'data'"),
        ("fleets: {a: {data: x, history: y}}", "Did you mean 'train'"),
        ("fleets: {a: {data: x, unit: y}}", "Did you mean 'time_unit' or 'columns: {unit: ...}'"),
        ("degradation: {}", "Did you mean 'wear'"),
        ("\nfleets: {}  # none\n#  b:\n\n  a:\n    data: x", "row 2: .*Delete the {}, so that .* `fleets:`"),
        ("fleets: {}\nfleets:\n  a: {data: x}", "`fleets:` stands twice"),
        ("fleets: {\n  a:\n    data: x\n    train: y\n}", "Delete the { after `fleets:`"),
        ("fleets: {}\na:\n  data: x", "'a' stands under no kind. Indent it"),
        ("fleets:\n  data: x", "Put a name"),
        *((f"life: {{{name}: {{data: x}}}}", "Windows reserves") for name in ("con", "Aux", "COM1", "lpt²")),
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


def test_names_that_only_begin_like_a_windows_device_are_allowed(tmp_path):
    assert len(list(load(tmp_path, "life: {aux pump: {data: x}, com10: {data: x}, cone: {data: x}}"))) == 3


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


def life_params(folder, times, encoding="utf-8"):
    text = "fleets: {}\nwear: {}\nsystems: {}\ngrowth: {}\nlife:\n  Öl: {data: t.csv, times: " + times + "}\n"
    (folder / "params.yaml").write_text(text, encoding=encoding)
    return folder / "params.yaml"


@pytest.mark.parametrize("times", ["[1,500, 2,500]", "[500, 1,000]", "[1,500]", "[10,000]", "[1,500,2,500]"])
def test_thousands_marks_in_a_list_get_a_question(tmp_path, times):
    with pytest.raises(InputError, match=r"row 6: is .* one number, or several\?"):
        load_params(life_params(tmp_path, times))


@pytest.mark.parametrize("times", ["[100,200,300]", "[50,100]", "[1, 500]", "[0.5,100]"])
def test_lists_without_spaces_are_still_lists(tmp_path, times):
    assert len(load_params(life_params(tmp_path, times)).study("life", "Öl").times) == times.count(",") + 1


def test_params_in_utf16_are_read_and_can_be_saved_for_dvc(tmp_path):
    path = life_params(tmp_path, "[5]", "utf-16")
    text = path.read_text("utf-16")
    assert load_params(path).study("life", "Öl").times == [5]
    assert (save_as_utf8(path), save_as_utf8(path), path.read_text("utf-8")) == (True, False, text)
