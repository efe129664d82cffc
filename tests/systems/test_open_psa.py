import math

import pytest

from tests.support import run_studies
from wearline.core.errors import InputError
from wearline.studies.systems import open_psa

EVENTS = "".join(
    f'<define-basic-event name="{name}"><float value="{value}"/></define-basic-event>'
    for name, value in (("a", 0.1), ("b", 0.2))
)
A, B = '<basic-event name="a"/>', '<event name="b"/>'


def gate(name, formula):
    return f'<define-gate name="{name}">{formula}</define-gate>'


def tree(gates, data=EVENTS):
    logic = f'<define-fault-tree name="t">{gates}</define-fault-tree>'
    return f"<opsa-mef>{logic}<model-data>{data}</model-data></opsa-mef>"


def solve(root, text, **params):
    (root / "in").mkdir(exist_ok=True)
    (root / "in" / "tree.xml").write_text(text)
    return run_studies(root, systems={"s": {"data": "in/tree.xml"} | params})["systems.s"]


@pytest.mark.parametrize(
    ("name", "expected"), [("chinese", 1.17058e-3), ("baobab1", 1.01708e-4), ("das9202", 1.01154e-2)]
)
def test_aralia_against_scram(reference, tmp_path, name, expected):
    study = {"data": reference / "fault_trees" / f"aralia_{name}.xml"}
    summary = run_studies(tmp_path, systems={"s": study})["systems.s"]
    assert summary["failure_probability"] == pytest.approx(expected, rel=1e-5)
    assert "No mode states its uncertainty" in summary["warnings"][0]


def test_parameters_house_events_and_nested_formulas(tmp_path):
    data = EVENTS + (
        '<define-parameter name="rate" unit="hours-1"><float value="1e-3"/></define-parameter>'
        '<define-basic-event name="c"><label>pump</label><exponential><parameter name="rate"/>'
        "<system-mission-time/></exponential></define-basic-event>"
        '<define-house-event name="on"><constant value="true"/></define-house-event>'
    )
    off = f'<and>{B}<constant value="false"/></and>'
    formula = f'<or><and>{A}<house-event name="on"/></and>{off}<event name="c"/></or>'
    summary = solve(tmp_path, tree(gate("top", formula), data), mission_time=100)
    assert summary["failure_probability"] == pytest.approx(1 - 0.9 * math.exp(-0.1))


def test_top_chooses_a_gate_and_the_modes_table_overrides_the_tree(tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "modes.csv").write_text("mode,probability,upper_limit\na,0.3,0.4\n")
    text = tree(gate("both", f"<and>{A}{B}</and>") + gate("either", f"<or>{A}{B}</or>"))
    summary = solve(tmp_path, text, data="in", top="both")
    assert summary["failure_probability"] == pytest.approx(0.06)
    assert summary["prior_lower"] == pytest.approx(1 - 0.4 * 0.2, abs=1e-4)


def test_thousands_of_chained_gates(tmp_path):
    chain = "".join(gate(f"g{i}", f'<or>{A}<gate name="g{i + 1}"/></or>') for i in range(3000))
    assert solve(tmp_path, tree(chain + gate("g3000", B)))["failure_probability"] == pytest.approx(0.28)


REFUSED = {
    "<xor>": tree(gate("g", f"<xor>{A}{B}</xor>")),
    "<not>": tree(gate("g", f"<and>{A}<not>{B}</not></and>")),
    "<define-CCF-group>": tree(gate("g", A) + '<define-CCF-group name="pumps"/>'),
    "<lognormal-deviate>": tree(gate("g", A), EVENTS.replace("float", "lognormal-deviate")),
    "cycle": tree(gate("g", '<gate name="h"/>') + gate("h", '<gate name="g"/>')),
    "several top gates": tree(gate("g", A) + gate("h", B)),
    "defined twice": tree(gate("g", A) + gate("g", B)),
    "'lost', which is not defined": tree(gate("g", '<gate name="lost"/>')),
    "'a', without a probability": tree(gate("g", A), ""),
    "outside": tree(gate("g", A), EVENTS.replace("0.1", "nan")),
    "`min`": tree(gate("g", f'<atleast min="3">{A}{B}</atleast>')),
    "nesting": tree(gate("g", "<or>" * 5000 + A + "</or>" * 5000)),
    "not valid XML": "<opsa-mef>",
    "not <opsa-mef>": "<html/>",
    "entities": '<!DOCTYPE x [<!ENTITY e "ee"><!ENTITY f "&e;&e;">]>' + tree(gate("&f;", A)),
}


@pytest.mark.parametrize("message", REFUSED)
def test_bad_trees_are_refused_by_name(tmp_path, message):
    with pytest.raises(InputError, match=rf"tree\.xml.*{message}"):
        solve(tmp_path, REFUSED[message])


def test_an_entity_cannot_read_another_file(tmp_path):
    (tmp_path / "other.txt").write_text(A)
    doctype = f'<!DOCTYPE x [<!ENTITY e SYSTEM "{(tmp_path / "other.txt").as_uri()}">]>'
    with pytest.raises(InputError, match="entities"):
        solve(tmp_path, doctype + tree(gate("g", "&e;")))


def test_size_limits(tmp_path):
    with pytest.raises(InputError, match="bytes"):
        solve(tmp_path, " " * (open_psa.MOST_BYTES + 1))
    with pytest.raises(InputError, match="XML elements"):
        solve(tmp_path, tree("<label/>" * open_psa.MOST_ELEMENTS))
