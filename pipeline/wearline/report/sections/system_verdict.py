"""The verdict on a system's goal: how far it rests on choices, and which tests would settle it."""

from wearline.core.notices import counted
from wearline.report.blocks import Block, Heading, Text
from wearline.report.formats import MISSING, filled, number, reliability_at_least
from wearline.results.systems import ComponentTests, SystemSummary

_WORTHWHILE = 0.95  # of the failure probability at the limit; tests that leave more of it help little


def limit_beside_goal(lower: float, goal: float | None) -> str:
    """Rounding down must not undo the verdict."""
    text = reliability_at_least(lower)
    return f"{goal}" if goal and float(text) < goal <= lower else text


def verdict(summary: SystemSummary) -> str:
    """For the headline of a study with a goal."""
    goal = summary["goal"]
    others = [row for row in summary["prior_sensitivity"] if row["meets_goal"] != summary["meets_goal"]]
    if summary["meets_goal"] and others:
        worst = min(others, key=lambda row: row["lower"])
        return (
            f"That meets the goal of {goal} under some reasonable choices but not under others: with "
            f"{worst['choice']} it is {reliability_at_least(worst['lower'])}."
        )
    if summary["meets_goal"]:
        return f"That meets the goal of {goal}."
    text = f"That falls short of the goal of {goal}"
    text += ", which some other reasonable choices would reach." if others else "."
    if summary["further_tests"] and (tests := summary["further_tests"]["system"]):
        text += f" It would take {counted(tests, 'more system test')} without a failure."
    return text


def choices(summary: SystemSummary, level: str) -> list[Block]:
    if len(summary["prior_sensitivity"]) < 2:
        return []
    rows = [
        [
            row["choice"].replace("`", ""),
            limit_beside_goal(row["lower"], summary["goal"]),
            {True: "met", False: "missed", None: MISSING}[row["meets_goal"]],
        ]
        for row in summary["prior_sensitivity"]
    ]
    caption = f"The {level} lower limit with one choice changed at a time"
    return [Heading("How far the limit rests on choices"), filled(caption, ["Choice", "Limit", "Goal"], rows)]


def further_tests(summary: SystemSummary) -> list[Block]:
    plan = summary["further_tests"]
    if plan is None or (summary["meets_goal"] and not plan["system_alone"]):
        return []
    blocks: list[Block] = [Heading("What more tests would show")]
    alone = f"{counted(plan['system_alone'], 'more test')} of one mission each, all passed"
    if summary["meets_goal"]:
        return [*blocks, Text(f"The system tests alone would show the goal after {alone}.")]
    if plan["system"] is None:
        text = "No number of system tests would show the goal while the modes' figures stand."
    else:
        tests = counted(plan["system"], "more system test")
        text = f"The goal would be shown by {tests} of one mission each, all passed."
        if plan["system"] != plan["system_alone"]:
            text += f" Without the modes it would take {plan['system_alone']:,}."
    helpful = [row for row in plan["components"] if 1 - row["lower"] < _WORTHWHILE * (1 - summary["lower"])]
    if not helpful:
        ending = " More tests of any one component would help little." if plan["components"] else ""
        return [*blocks, Text(text + ending)]
    text += f" Of the components, tests of {helpful[0]['component']} would help most."
    header = ["Component", f"Limit after {plan['component_tests']:,}", "Needed for the goal"]
    caption = "The system's limit if one component passes more tests of one mission each"
    return [*blocks, Text(text), filled(caption, header, [_component(row, summary) for row in helpful])]


def _component(row: ComponentTests, summary: SystemSummary) -> list[str]:
    needed = "not by itself" if row["tests"] is None else number(row["tests"])
    return [row["component"], limit_beside_goal(row["lower"], summary["goal"]), needed]
