"""What `read.failed_values`, `read.where` and `read.units` say is followed, and a slip in them is caught."""

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from wearline.core.errors import InputError
from wearline.core.units import temperature_scale
from wearline.params.base import ReadOptions
from wearline.tables import read_pieces, read_table
from wearline.tables.measures import measure_of
from wearline.tables.quantities import ages, fractions, rates
from wearline.tables.reader import require_named
from wearline.tables.row_filter import keep_rows

PLANTS = "Pump,Plant,hours\nA,North,410\nB,South,ask Bob\nC, north ,820\nD,East,990\n"


def flags(*cells):
    return "id;flag\n" + "".join(f"u{at};{cell}\n" for at, cell in enumerate(cells))


def questions(table):
    return [notice.key for notice in table.notices if notice.key]


@pytest.mark.parametrize(
    ("cells", "failed_values"),
    [
        (["X", "", " x "], ["X"]),
        (["2", "1", "2.0"], [2]),
        (["2,00", "1", "2"], [2.0]),
        (["Seal  leak", "Planned", "SEIZED"], ["seal leak", "Seized", "Cracked"]),
        (["TRUE", "FALSE", "True"], True),
        (["0", "1", "0"], [0]),
        (["Unscheduled", "Scheduled", "Unscheduled"], ["unscheduled"]),
    ],
)
def test_listed_values_mean_failed_and_all_others_running(read, cells, failed_values):
    table = read(flags(*cells), failed_values=failed_values)
    assert table.failures("flag").tolist() == [True, False, True]
    assert table.notes == []


def test_beside_running_values_a_new_one_stops_the_study(read):
    keys = {"failed_values": ["EM"], "running_values": ["PM"]}
    assert read(flags("EM", "PM", "", "n/a"), **keys).failures("flag").tolist() == [True, False, False, False]
    with pytest.raises(InputError, match=r"row 4.*'CM'.*`read.failed_values` or `read.running_values`"):
        read(flags("EM", "PM", "CM"), **keys).failures("flag")
    with pytest.raises(InputError, match="both failed and running"):
        read(flags("EM", "PM"), failed_values=["EM"], running_values=["em"]).failures("flag")
    with pytest.raises(InputError, match="spreadsheet's error"):
        read(flags("EM", "#REF!"), failed_values=["EM"]).failures("flag")


@pytest.mark.parametrize(("listed", "cell"), [("Fail", "Failed"), ("Siezed", "Seized"), ("yes", "1")])
def test_a_value_that_only_resembles_the_cells_is_a_question(read, listed, cell):
    table = read(flags(cell, ""), failed_values=[listed])
    table.failures("flag")
    assert questions(table) == ["read.failed_values"]
    table = read(flags(cell, ""), failed_values=[listed], running_values=[cell])
    assert not table.failures("flag").any()
    assert [notice.code for notice in table.notices] == ["failed_value_absent"]


@pytest.mark.parametrize(("listed", "cell"), [("Unscheduled", "Scheduled"), ("M1", "M2"), ("1", "0")])
def test_a_file_of_survivors_is_no_question(read, listed, cell):
    table = read(flags(cell, cell), failed_values=[listed])
    assert not table.failures("flag").any()
    assert table.notes == []


@pytest.mark.parametrize(
    ("where", "hours"),
    [
        ({"plant": "North"}, [410, 820]),
        ({"Plant": {"not": ["South"]}}, [410, 820, 990]),
        ({"Plant": ["North", "East"], "Pump": {"not": "C"}}, [410, 990]),
        ({"hours": [410.0]}, [410]),
    ],
)
def test_rows_are_chosen_before_any_is_converted(read, where, hours):
    table = read(PLANTS, where=where)
    assert table.numbers("hours").tolist() == hours
    assert table.notes == [f"données 1.csv: `read.where` dropped {4 - len(hours)} of 4 rows."]


def test_a_slip_in_where_is_caught(read):
    with pytest.raises(InputError, match=r"`read.where` names 'Site'.*'Plant'"):
        read(PLANTS, where={"Site": ["North"]})
    with pytest.raises(InputError, match=r"keeps no row: 'Plant' holds 'North', 'South'"):
        read(PLANTS, where={"Plant": ["West"]})
    assert questions(read(PLANTS, where={"Plant": {"not": ["Suoth"]}})) == ["read.where"]


def test_a_table_among_others_may_lack_the_columns(read):
    path = read(PLANTS).path
    options = ReadOptions(where={"Site": ["1"], "Pump": ["A"]}, units={"RUL": "days"})
    table = read_table(path, options, among_others=True)
    assert table.texts("Pump") == ["A"]
    with pytest.raises(InputError, match="'RUL', which no table has"):
        require_named([table, read("Site,n\n1,2\n")], options)


def test_another_key_can_choose_rows(read):
    table = keep_rows(read(PLANTS), {"Plant": ["East"]}, "event_where")
    assert (table.rows.tolist(), table.notes) == ([5], ["données 1.csv: `event_where` dropped 3 of 4 rows."])


def test_hive_columns_choose_rows_and_errors_still_name_their_file(tmp_path):
    for site, hours in (("a", [1.0, 2.0]), ("b", [3.0, None]), ("c", [5.0])):
        (tmp_path / f"site={site}").mkdir()
        pq.write_table(
            pa.table({"id": ["u"] * len(hours), "h": hours}), tmp_path / f"site={site}" / "p.parquet"
        )
    options = ReadOptions(where={"site": {"not": "a"}})
    with pytest.raises(InputError, match=r"site=b.p.parquet, row 2"):
        read_table(tmp_path, options).numbers("h")
    assert list(read_pieces(tmp_path / "site=a" / "p.parquet", options, folder=tmp_path)) == []


def test_pieces_are_filtered_with_one_note(tmp_path):
    path = tmp_path / "log.parquet"
    pq.write_table(pa.table({"line": [1] * 15 + [2] * 25, "x": range(40)}), path)
    pieces = list(read_pieces(path, ReadOptions(where={"line": 1}), rows=10))
    assert [x for piece in pieces for x in piece.numbers("x")] == list(range(15))
    assert [note for piece in pieces for note in piece.notes] == [
        "log.parquet: `read.where` dropped 25 of 40 rows."
    ]
    with pytest.raises(InputError, match="keeps no row"):
        list(read_pieces(path, ReadOptions(where={"line": 3}), rows=10))


@pytest.mark.parametrize(
    ("heading", "unit", "hours"),
    [
        ("Laufzeit", "days", 48),
        ("Laufzeit [Std.]", "hours", 2),
        ("Laufzeit (m)", "minutes", 2 / 60),
        ("Laufzeit (h)", "hours", 2),
        ("Laufzeit (1000 Std.)", "hours", 2000),
        ("Laufzeit (1000 Std.)", "1000 hours", 2000),
        ("Laufzeit (1000 h)", "kilohours", 2000),
    ],
)
def test_stated_units_of_time(read, heading, unit, hours):
    table = read(f"id,{heading}\nA,2\nB,3\n", units={"Laufzeit": unit})
    assert ages(table, heading, "hours")[0] == pytest.approx(hours)
    assert questions(table) == []


def test_every_conversion_follows_a_stated_unit(read):
    units = {"rate": "FPMH", "λ": "per year", "p": "%", "T": "°F", "Vib H": "mm/s"}
    table = read("id,rate,λ (x10^-3),p,T,Vib H\nA,2,8766,5,70,1\nB,3,1,6,80,2\n", units=units)
    assert rates(table, "rate", "hours")[0] == pytest.approx(2e-6)
    assert rates(table, "λ (x10^-3)", "hours")[0] == pytest.approx(1e-3)
    assert fractions(table, "p")[0] == pytest.approx(0.05)
    assert (temperature_scale(table.heading("T")), measure_of(table, "Vib H")) == ("fahrenheit", "mm/s")


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        ("Time (days)", "hours"),
        ("run_hours", "days"),
        ("Time (h)", "mm"),
        ("Wear (mm)", "µm"),
        ("T (°C)", "hours"),
        ("rate (per year)", "per hour"),
        ("rate (FIT)", "FPMH"),
        ("p (%)", "ppm"),
    ],
)
def test_a_heading_that_states_another_unit_is_refused(read, heading, unit):
    with pytest.raises(InputError, match="heading states another unit"):
        read(f"id,{heading}\nA,2\nB,3\n", units={heading: unit})


def test_a_unit_for_no_column_is_refused(read):
    with pytest.raises(InputError, match=r"`read.units` names 'Laufzet'"):
        read("id,Laufzeit\nA,2\n", units={"Laufzet": "hours"})
