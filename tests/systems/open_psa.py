"""Write and solve small Open-PSA models."""

from tests.support import run_studies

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
