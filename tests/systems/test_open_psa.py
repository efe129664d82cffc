import itertools
import math

import pytest
from scipy import stats

from tests.support import run_studies
from wearline.core.errors import InputError
from wearline.studies.systems.open_psa import files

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


def tag(name, *inside, **attributes):
    """An element. A number inside it stands for a <float>."""
    stated = "".join(f' {key}="{value}"' for key, value in attributes.items() if value is not None)
    inner = "".join(one if isinstance(one, str) else f'<float value="{one}"/>' for one in inside)
    return f"<{name}{stated}>{inner}</{name}>"


def define(kind, name, *inside, **attributes):
    return tag(f"define-{kind}", *inside, **attributes).replace(">", f' name="{name}">', 1)


def use(name, kind="parameter"):
    return f'<{kind} name="{name}"/>'


def one_event(expression, *parameters):
    return tree(gate("g", A), define("basic-event", "a", expression) + "".join(parameters))


TIME = "<system-mission-time/>"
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


def imperfect_test(usable, time):
    return tag("periodic-test", 1e-3, 2e-3, 0.01, 120, 50, 0.01, 20, usable, 0.9, 0.05, time)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (tag("sub", 1, tag("exp", tag("mul", tag("neg", 1e-4), TIME))), 1 - math.exp(-0.876)),
        (tag("div", tag("mean", tag("pi"), tag("pow", 2, 3), tag("mod", 7, 4)), 5, 2), (math.pi + 11) / 30),
        (tag("ite", tag("and", tag("lt", 1, 2), '<bool value="false"/>'), 0.1, 0.2), 0.2),
        (tag("switch", tag("case", tag("eq", 1, 2), 0.1), tag("case", tag("geq", 2, 2), 0.3), 0.5), 0.3),
        (tag("Weibull", 1e4, 2, 500, TIME), 0.494535),
        (tag("Weibull", 1e4, 2, 9500, TIME), 0),
        (tag("GLM", 0.01, 1e-3, 0.01, 100), 0.0639768),
        (tag("periodic-test", 1e-4, 720, 100, TIME), 0.001998),
        (tag("periodic-test", 1e-4, 720, 0, 1440), 0.0694691),
        (tag("periodic-test", 7e-4, 4e-4, 4020, 4740, TIME), 0.817508),
        (tag("periodic-test", 1e-3, 1e-3, 120, 50, 1000), 0.449284),
        (imperfect_test(1, 1000), 0.169939),
        (imperfect_test(1, 900), 0.189821),
        (imperfect_test(0, 900), 0.993874),
        (imperfect_test(0, 890), 1),
    ],
)
def test_expressions(tmp_path, expression, expected):
    summary = solve(tmp_path, one_event(expression), mission_time=8760)
    assert summary["failure_probability"] == pytest.approx(expected, rel=1e-5)


SIGMA = math.log(3) / stats.norm.ppf(0.95)


@pytest.mark.parametrize(
    ("deviate", "law"),
    [
        (tag("uniform-deviate", 0.1, 0.3), stats.uniform(0.1, 0.2)),
        (tag("normal-deviate", 0.1, 0.01), stats.norm(0.1, 0.01)),
        (tag("lognormal-deviate", 1e-3, 3, 0.95), stats.lognorm(SIGMA, scale=1e-3 / math.exp(SIGMA**2 / 2))),
        (tag("lognormal-deviate", -7, 0.5), stats.lognorm(0.5, scale=math.exp(-7))),
        (tag("gamma-deviate", 2000, 1e-5), stats.gamma(2000, scale=1e-5)),
        (tag("beta-deviate", 2, 98), stats.beta(2, 98)),
        (
            tag("histogram", 0, tag("bin", 3, 0.1), tag("bin", 4, 0.2)),
            stats.rv_discrete(values=([0.1, 0.2], [0.75, 0.25])),
        ),
    ],
)
def test_a_deviate_is_the_modes_uncertainty_and_its_mean_the_point(tmp_path, deviate, law):
    summary = solve(tmp_path, one_event(deviate), draws=20_000)
    limits = [1 - summary["prior_lower"], summary["importance"][0]["upper_limit"]]
    assert summary["failure_probability"] == pytest.approx(law.mean())
    assert limits == pytest.approx([law.ppf(0.9)] * 2, rel=2e-3)


def test_a_shared_parameter_is_drawn_once(tmp_path):
    deviate = tag("lognormal-deviate", -7, 0.5)

    def limit(first, second):
        data = define("basic-event", "a", first) + define("basic-event", "b", second)
        data += define("parameter", "p", deviate) + define("parameter", "alias", use("p"))
        return math.log(1 - solve(tmp_path, tree(gate("g", tag("and", A, B)), data))["prior_lower"])

    assert limit(use("p"), use("alias")) == pytest.approx(stats.norm.ppf(0.9, -14, 1), abs=0.01)
    assert limit(use("p"), deviate) == pytest.approx(stats.norm.ppf(0.9, -14, 0.5**0.5), abs=0.01)


def test_system_tests_update_a_deviate(tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "tests.csv").write_text("time,count,failures\n100,50,9\n")
    text = one_event(tag("exponential", tag("gamma-deviate", 2, 1e-5), TIME))
    summary = solve(tmp_path, text, data="in", tests="tests.csv", mission_time=100, draws=20_000)
    expected = stats.gamma.ppf(0.9, 11, scale=1 / 1050)
    assert -math.log(summary["stages"][0]["fused_lower"]) == pytest.approx(expected, rel=0.03)


def test_draws_that_are_no_probability_are_named(tmp_path):
    summary = solve(tmp_path, one_event(tag("normal-deviate", 0.1, 0.2)), draws=1000)
    assert any("draws of a are no probability" in sentence for sentence in summary["warnings"])


def rate(value, unit):
    return define("parameter", "rate", value, unit=unit)


HOURLY = tag("exponential", use("rate"), TIME)


@pytest.mark.parametrize(
    ("text", "mission", "unit"),
    [
        (one_event(HOURLY, rate(1e-4, "hours-1")), 365, "days"),
        (one_event(HOURLY, rate(1e-4, None)), 1, "years"),
        (one_event(HOURLY, rate(1e-4, None)), 8760, "cycles"),
        (one_event(HOURLY, rate(0.876, "years-1")), 8760, "hours"),
        (one_event(HOURLY, rate(1e5, "fit")), 8760, None),
        (one_event(tag("exponential", 0.876, '<system-mission-time unit="years"/>')), 8760, "hours"),
        (
            one_event(
                tag("exponential", use("rate"), use("t")),
                rate(1e5, "fit"),
                define("parameter", "t", 1, unit="years"),
            ),
            None,
            None,
        ),
        (
            one_event(
                HOURLY,
                rate(tag("add", use("part"), 0.438), "years-1"),
                define("parameter", "part", 5e4, unit="fit"),
            ),
            1,
            "years",
        ),
    ],
)
def test_units_are_converted(tmp_path, text, mission, unit):
    summary = solve(tmp_path, text, mission_time=mission, time_unit=unit)
    assert summary["failure_probability"] == pytest.approx(1 - math.exp(-0.876))


@pytest.mark.parametrize(
    ("text", "unit", "message"),
    [
        (one_event(HOURLY, rate(1, "years-1")), None, "`time_unit`"),
        (one_event(HOURLY, rate(1, "hours-1")), "cycles", "mission in cycles"),
        (
            one_event(tag("exponential", tag("div", use("rate"), 8760), TIME), rate(1, "years-1")),
            "hours",
            "convert",
        ),
    ],
)
def test_units_that_stay_open_are_refused(tmp_path, text, unit, message):
    with pytest.raises(InputError, match=message):
        solve(tmp_path, text, mission_time=1, time_unit=unit)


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
