import itertools
import math

import pytest

from tests.support import run_studies
from tests.systems.open_psa import EVENTS, A, B, define, gate, one_event, solve, tag, tree, use
from wearline.core.errors import InputError
from wearline.studies.systems.open_psa import files

# By SCRAM 0.16.2, as are all values here that no formula gives. The benchmark has the slower trees.
PUBLIC = {
    "fault_trees/aralia_baobab1.xml": 1.01708e-4,
    "fault_trees/aralia_das9202.xml": 1.01154e-2,
    "open_psa/elf9601.xml": 0.0966291,
    "open_psa/das9601.xml": 0.0042344,
    "open_psa/edf9202.xml": 0.781302,
    "open_psa/edfpa15o.xml": 0.362956,
    "open_psa/small_tree.xml": 0.0267768,
    "open_psa/hipps.xml": 0.00162091,
    "open_psa/two_train_common_cause.xml": 0.0622587,
    "open_psa/beta_factor_ccf.xml": 0.0430804,
    "open_psa/mgl_ccf.xml": 0.0162948,
    "open_psa/xor.xml": 0.404,
    "open_psa/nand.xml": 0.98,
    "open_psa/a_or_not_ab.xml": 0.28,
}


@pytest.mark.parametrize("name", PUBLIC)
def test_public_trees_against_scram(reference, tmp_path, name):
    summary = run_studies(tmp_path, systems={"s": {"data": reference / name, "mission_time": 8760}})
    assert summary["systems.s"]["failure_probability"] == pytest.approx(PUBLIC[name], rel=1e-5)


@pytest.mark.parametrize(
    ("name", "top", "by_order", "first", "mode", "measures"),
    [
        (
            "fault_trees/aralia_chinese.xml",
            1.17058e-3,
            [0, 12, 0, 24, 188, 168],
            "e1 e4",
            "e11",
            [6.56339e-5, 1.0065, 1.00007],
        ),
        (
            "open_psa/baobab2_two_files",
            0.0208686,
            [0, 6, 121, 268, 630, 3780],
            "e22 e26",
            "e22",
            [0.26392, 8.27666, 1.35855],
        ),
        ("open_psa/three_motor.xml", 0.0211538, [1, 3, 0, 8, 0, 0], "K5", "K5", [0.944344, 47.2729, 17.9676]),
    ],
)
def test_cut_sets_and_importance_against_scram(
    reference, tmp_path, name, top, by_order, first, mode, measures
):
    summary = run_studies(tmp_path, systems={"s": {"data": reference / name, "cut_sets": 10_000}})[
        "systems.s"
    ]
    orders = [len(cut["modes"]) for cut in summary["cut_sets"]]
    assert summary["failure_probability"] == pytest.approx(top, rel=1e-5)
    assert [orders.count(order) for order in range(1, 7)] == by_order
    assert summary["cut_sets"][0]["modes"] == first.split()
    row = next(row for row in summary["importance"] if row["mode"] == mode)
    keys = ("share", "risk_achievement_worth", "risk_reduction_worth")
    assert [row[key] for key in keys] == pytest.approx(measures, rel=1e-5)
    assert "No mode states its uncertainty" in summary["warnings"][0]


@pytest.mark.parametrize(
    ("connective", "attributes", "size", "rule"),
    [
        ("not", {}, 1, lambda a: not a),
        ("nand", {}, 3, lambda *x: not all(x)),
        ("nor", {}, 3, lambda *x: not any(x)),
        ("xor", {}, 3, lambda a, b, c: (a != b) != c),
        ("iff", {}, 2, lambda a, b: a == b),
        ("iff", {}, 3, lambda a, b, c: (a == b) == c),
        ("imply", {}, 2, lambda a, b: b or not a),
        ("cardinality", {"min": 1, "max": 2}, 3, lambda *x: 1 <= sum(x) <= 2),
        ("cardinality", {"min": 0, "max": 1}, 3, lambda *x: sum(x) <= 1),
    ],
)
def test_connectives_against_their_truth_tables(tmp_path, connective, attributes, size, rule):
    formula = tag(connective, *(A, B, use("c", "event"))[:size], **attributes)
    summary = solve(tmp_path, tree(gate("g", formula), EVENTS + define("basic-event", "c", 0.4)))
    states = (state for state in itertools.product([False, True], repeat=size) if rule(*state))
    chances = (
        [q if on else 1 - q for on, q in zip(state, (0.1, 0.2, 0.4), strict=False)] for state in states
    )
    assert summary["failure_probability"] == pytest.approx(sum(map(math.prod, chances)))
    assert (summary["coherent"], summary["cut_sets"]) == (False, [])


def test_a_house_event_is_false_by_default_and_its_negation_is_coherent(tmp_path):
    off = use("off", "house-event")
    formula = tag("or", tag("and", off, A), tag("and", tag("not", off), B))
    summary = solve(tmp_path, tree(gate("g", formula), EVENTS + define("house-event", "off")))
    assert summary["cut_sets"] == [{"modes": ["b"], "probability": 0.2}]


def test_private_names_and_paths(tmp_path):
    def train(name, probability):
        inside = gate("out", A) + define("basic-event", "a", use("q")) + define("parameter", "q", probability)
        return define("component", name, inside, role="private")

    formula = tag("and", use("left.out", "gate"), use("t.right.out", "gate"), use("t.left.a", "event"), A)
    summary = solve(tmp_path, tree(gate("g", formula) + train("left", 0.3) + train("right", 0.5)))
    assert summary["cut_sets"] == [
        {"modes": ["a", "t.left.a", "t.right.a"], "probability": pytest.approx(0.015)}
    ]
    assert [row["component"] for row in summary["importance"]] == [None, "left", "right"]


def group(model, factors, first, members="abcd"):
    events = [use(name, "basic-event") for name in members]
    levels = [tag("factor", factor, level=level) for level, factor in enumerate(factors, first)]
    inside = tag("members", *events), tag("distribution", 0.1), tag("factors", *levels)
    return tree(
        gate("g", tag("atleast", *events, min=3)) + define("CCF-group", "G", *inside, model=model), ""
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (group("beta-factor", [0.1], 4), 0.012692),
        (group("beta-factor", [0.1], 2), 0.012692),
        (group("MGL", [0.1, 0.2, 0.3], 2), 0.00794648),
        (group("MGL", [0.1, 0.2], 2), 0.00814515),
        (group("alpha-factor", [0.9, 0.05, 0.03, 0.02], 1), 0.021212),
        (group("phi-factor", [0.7, 0.1, 0.15, 0.05], 1), 0.0731046),
    ],
)
def test_common_cause_groups(tmp_path, text, expected):
    assert solve(tmp_path, text)["failure_probability"] == pytest.approx(expected, rel=1e-5)


LOGIC, DATA = tree(gate("g", tag("or", A, B)), ""), tag("opsa-mef", tag("model-data", EVENTS))


def including(name):
    return LOGIC.replace("</opsa-mef>", f'<include file="{name}"/></opsa-mef>')


@pytest.mark.parametrize(
    ("text", "place", "structure"),
    [
        (LOGIC, "events.xml", None),
        (LOGIC, "events.xml", ["tree.xml", "events.xml"]),
        (including("events.xml"), "events.xml", None),
        (including("parts/events.xml"), "parts/events.xml", "tree.xml"),
    ],
)
def test_a_model_in_several_files(tmp_path, text, place, structure):
    (tmp_path / "in" / "parts").mkdir(parents=True)
    (tmp_path / "in" / place).write_text(DATA)
    (tmp_path / "in" / "settings.xml").write_text("<scram/>")
    summary = solve(tmp_path, text, data="in", structure=structure)
    assert summary["failure_probability"] == pytest.approx(0.28)
    assert any("'settings.xml', which the structure does not use" in one for one in summary["warnings"])


def test_an_include_stays_in_the_study(tmp_path):
    (tmp_path / "events.xml").write_text(DATA)
    for name in ("../events.xml", tmp_path / "events.xml"):
        with pytest.raises(InputError, match="outside the study's folder"):
            solve(tmp_path, including(name), data="in")
    with pytest.raises(InputError, match="the study is this one file"):
        solve(tmp_path, including("../events.xml"))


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
    "<define-event-tree>": tree(gate("g", A)).replace("<model", '<define-event-tree name="e"/><model'),
    "<define-alignment>": tree(gate("g", A)).replace("<model", '<define-alignment name="e"/><model'),
    "<define-substitution>": tree(gate("g", A) + '<define-substitution name="e"/>'),
    "<extern-function>": one_event('<extern-function name="f"/>'),
    "repeated argument 't.a'": tree(gate("g", tag("atleast", A, B, use("t.a", "event"), min=2)) + EVENTS, ""),
    "<imply> has 1": tree(gate("g", tag("imply", A))),
    "<Weibull> has 3": one_event(tag("Weibull", 1, 2, 3)),
    "no negative argument": one_event(tag("exponential", -1, -1)),
    "add the level": one_event(tag("lognormal-deviate", 1e-3, 3)),
    "parameters refer": one_event(use("p"), define("parameter", "p", tag("neg", use("p")))),
    "terms": one_event(
        use("p30"),
        define("parameter", "p0", tag("uniform-deviate", 0, 1)),
        *(define("parameter", f"p{i + 1}", tag("mean", use(f"p{i}"), use(f"p{i}"))) for i in range(30)),
    ),
    "private to": tree(gate("g", A) + define("component", "c", EVENTS, role="private"), ""),
    "levels do not fit": group("MGL", [0.1], 3),
    "factor lies outside": group("beta-factor", [1.5], 4),
    "events in the common-cause group": group("MGL", [0.1] * 15, 2, "ABCDEFHIJKLMNOPQ"),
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
        solve(tmp_path, " " * (files.MOST_BYTES + 1))
    with pytest.raises(InputError, match="XML elements"):
        solve(tmp_path, tree("<label/>" * files.MOST_ELEMENTS))
