"""The report's section on a growth study."""

from typing import Any

from wearline.report.blocks import (
    Block,
    Chart,
    Figures,
    Fold,
    Heading,
    Section,
    Series,
    Table,
    Text,
    Warnings,
)
from wearline.report.formats import MISSING, axis, number, percent, reliability, span

Results = dict[str, Any]
_LEADING = 6


def build(summary: Results, details: Results) -> Section:
    level = f"{100 * summary['confidence']:g} %"
    blocks: list[Block] = []
    sentences = []
    attention = any(details["warnings"][part] for part in ("plan", "tracking"))
    if details["plan"]:
        sentences.append(_plan_headline(summary))
        attention |= (
            bool(summary["goal"]) and 1 - summary["failure_probability"] < summary["goal"]["reliability"]
        )
        blocks += _plan(summary, details, level) + _remaining(summary)
    if summary["designs"]:
        verdict = _design_verdict(summary["designs"])
        sentences += [] if details["plan"] else [verdict]
        blocks += [Heading("Rival designs"), Text(verdict), *_designs(summary["designs"], details, level)]
    if summary["allocation"]:
        blocks += _allocation(summary["allocation"], details["allocation"], level)
    if tracking := summary["tracking"]:
        sentences.append(_tracking_headline(tracking, summary["time_unit"]))
        if tracking["goal"] and tracking["mission_reliability"]["lower"] < tracking["goal"]:
            sentences.append("They do not yet demonstrate the goal.")
            attention |= not details["plan"]
        blocks += _tracking(tracking, details, summary["time_unit"], level)
    return Section(" ".join(sentences), attention, blocks)


def _plan_headline(summary: Results) -> str:
    before, after = (reliability(1 - summary[f"{when}failure_probability"]) for when in ("initial_", ""))
    text = (
        f"The plan's {summary['tests']:,} tests are expected to raise reliability from {before} to {after}."
    )
    if not summary["tests"]:
        text = f"The untested design's reliability is {before}."
    goal = summary["goal"]
    if not goal:
        return text
    if not goal["reachable"]:
        return f"{text} The goal of {goal['reliability']} is out of reach."
    return (
        f"{text} Expected reliability meets the goal of {goal['reliability']} after {goal['tests']:,} tests; "
        f"the chance of truly being there by then is {percent(goal['chance'])}."
    )


def _band(simulation: Results) -> str:
    if simulation["lower"] == 1:
        return "1 (every cause fixed)"
    if simulation["upper"] == 1:
        return f"{reliability(simulation['lower'])} to 1"
    return span(simulation["lower"], simulation["upper"], reliability)


def _plan(summary: Results, details: Results, level: str) -> list[Block]:
    plot, goal, simulation = details["plan"], summary["goal"], summary["simulation"]
    expected = reliability(1 - summary["failure_probability"])
    cards = [("Expected after the plan", expected, f"{level} of programmes end at {_band(simulation)}")]
    if summary["cost"] is not None:
        cards.append(("Cost of the plan", number(summary["cost"]), f"for {summary['tests']:,} tests"))
    if goal:
        cards.append(
            (
                "Chance that the plan meets the goal",
                percent(simulation["goal_chance"]),
                f"of {goal['reliability']}",
            )
        )
        cost = "" if goal["cost"] is None else f"costing {number(goal['cost'])}; "
        remark = f"{cost}{percent(goal['chance'])} chance by then" if goal["reachable"] else "see the warning"
        cards.append(
            ("Tests to the goal", number(goal["tests"]) if goal["reachable"] else "Out of reach", remark)
        )
    end = [(summary["tests"], "end of plan")] if plot["test"][-1] > summary["tests"] > 0 else []
    series = [
        Series(
            f"Expected, with {level} band",
            plot["test"],
            plot["overall"],
            lower=plot["lower"],
            upper=plot["upper"],
        )
    ]
    if len({cause["kind"] for cause in summary["causes"]}) > 1:
        series += [Series(key.title(), plot["test"], plot[key], "dashed") for key in ("start", "mainstage")]
    marks = [(goal["reliability"], "goal")] if goal else []
    blocks: list[Block] = [
        Figures(cards),
        Warnings(details["warnings"]["plan"]),
        Chart(
            "Reliability through the programme",
            "Tests run (count)",
            "Mission reliability",
            series,
            x_marks=end,
            y_marks=marks,
        ),
    ]
    if goal:
        chance = Series("Simulated", plot["test"], [100 * value for value in plot["goal_chance"]])
        title = "Chance of having reached the goal"
        blocks.append(
            Chart(title, "Tests run (count)", "Chance (%)", [chance], y_range=(0, 100), x_marks=end)
        )
    note = (
        f"Bands and chances come from {simulation['runs']:,} simulated programmes, whose mean is "
        f"{reliability(simulation['mean'])} ± {number(simulation['mean_error'], 1)}. They show the luck of "
        "testing only: the causes are taken as listed, and none is assumed to be missing. When two or three "
        f"start causes coincide, the chance of a fix is scaled by {summary['fix_factor_two']:g} or "
        f"{summary['fix_factor_three']:g}."
    )
    return [*blocks, Text(note)]


def _remaining(summary: Results) -> list[Block]:
    def risk(row: Results) -> list[str]:
        return [number(row["initial_probability"], 3), number(row["probability"], 3), percent(row["share"])]

    risks = ["Probability at first", "Expected after the plan", "Share of the risk left"]
    header = ["Cause", "Kind", "Chance it remains", *risks]
    rows = [[row["cause"], row["kind"], percent(row["remaining"]), *risk(row)] for row in summary["causes"]]
    blocks: list[Block] = [
        Heading("What remains"),
        Table("The most dangerous causes", header, rows[:_LEADING]),
    ]
    if len(rows) > _LEADING:
        blocks.append(
            Fold(f"The other {len(rows) - _LEADING} causes", [Table("By risk left", header, rows[_LEADING:])])
        )
    if summary["symptoms"]:
        groups = [[row["symptom"] or "(none given)", *risk(row)] for row in summary["symptoms"]]
        blocks.append(Fold("By symptom", [Table("Causes grouped by symptom", ["Symptom", *risks], groups)]))
    return blocks


def _design_verdict(designs: list[Results]) -> str:
    if not designs[0]["goal"]:
        best = min(designs, key=lambda design: design["failure_probability"])
        return f"Design {best['name']} is expected to end its plan the most reliable."
    able = [design for design in designs if design["goal"]["reachable"]]
    if not able:
        return "No design reaches the goal."
    fastest = min(able, key=lambda design: design["goal"]["tests"])
    text = f"Design {fastest['name']} reaches the goal in the fewest tests"
    if any(design["goal"]["cost"] is None for design in able):
        return text + "."
    cheapest = min(able, key=lambda design: design["goal"]["cost"])
    return f"{text}, and design {cheapest['name']} at the least cost."


def _designs(designs: list[Results], details: Results, level: str) -> list[Block]:
    header = [
        "Design",
        "Units in series",
        "After its plan",
        f"{level} band",
        "Tests to the goal",
        "Their cost",
    ]
    rows = []
    for design in designs:
        goal = design["goal"]
        effort = (
            [number(goal["tests"]) if goal["reachable"] else "out of reach", number(goal["cost"])]
            if goal
            else [MISSING] * 2
        )
        after = reliability(1 - design["failure_probability"])
        rows.append([design["name"], str(design["units"]), after, _band(design["simulation"]), *effort])
    plots = details["designs"]
    axes = {"test": ("tests", "Tests run (count)"), "cost": ("cost", axis("Cost", "units of the test costs"))}
    charts = [
        Chart(
            f"Designs by {word}",
            title,
            "Expected reliability of all units",
            [Series(name, plot[key], plot["overall"]) for name, plot in plots.items()],
            y_marks=[(designs[0]["goal"]["reliability"], "goal")] if designs[0]["goal"] else [],
        )
        for key, (word, title) in axes.items()
        if all(plot[key] for plot in plots.values())
    ]
    return [
        Table("Reliability of all units together", header, rows),
        Warnings(details["warnings"]["designs"]),
        *charts,
    ]


def _allocation(result: Results, plot: Results, level: str) -> list[Block]:
    text = (
        f"Spending {number(result['cost'])} of {number(result['budget'])} as below, instead of the plan, "
        f"gives an expected reliability of {reliability(1 - result['failure_probability'])} ({level} band "
        f"{_band(result['simulation'])}). Each test goes to the category that gains the most for its cost. "
        "Take the quantities from this, and run component tests as early as the hardware allows."
    )
    rows = [[row["name"], f"{row['tests']:,}", number(row["cost"])] for row in result["categories"]]
    series = [
        Series(name, plot["cost"], [value or None for value in index])
        for name, index in plot["index"].items()
    ]
    return [
        Heading("Where the budget does the most"),
        Text(text),
        Table("The budget by category", ["Category", "Tests", "Cost"], rows),
        Chart(
            "Return on the next test",
            axis("Spent", "units of the test costs"),
            "ΔR/ΔC (reliability per unit of cost)",
            series,
            log_y=True,
        ),
    ]


def _tracking_headline(tracking: Results, unit: str | None) -> str:
    trend = "no clear trend"
    if tracking["beta_upper"] < 1 or tracking["beta_lower"] > 1:
        trend = "growth" if tracking["beta"] < 1 else "deterioration"
    return (
        f"The {tracking['failures']:,} observed failures show {trend}; the MTBF is now "
        f"{number(tracking['mtbf'], 3)} {unit or 'time units'} ({_bounds(tracking, 'mtbf')})."
    )


def _bounds(tracking: Results, key: str) -> str:
    return span(tracking[f"{key}_lower"], tracking[f"{key}_upper"], lambda value: number(value, 3))


def _tracking(tracking: Results, details: Results, unit: str | None, level: str) -> list[Block]:
    plot = details["tracking"]
    cards = [
        (axis("MTBF now", unit), number(tracking["mtbf"]), f"{level} bounds {_bounds(tracking, 'mtbf')}"),
        (
            "Shape β (below 1 is growth)",
            number(tracking["beta"], 3),
            f"{level} bounds {_bounds(tracking, 'beta')}",
        ),
        (
            "Fit of the curve",
            f"p = {number(tracking['fit_p_value'], 2)}",
            "Cramér–von Mises; under 0.05 is poor",
        ),
    ]
    if mission := tracking["mission_reliability"]:
        goal = f"; the goal is {tracking['goal']}" if tracking["goal"] else ""
        cards.append(
            (
                "Mission reliability now",
                reliability(mission["value"]),
                f"{level} bounds {_band(mission)}{goal}",
            )
        )
    stop = (
        "at a set time"
        if tracking["terminated"] == "time"
        else "at its last failure; if it ran on, set `end_time`"
    )
    series = [
        Series("Observed", plot["time"], plot["count"], "points"),
        Series("Crow-AMSAA", plot["ends"], plot["fitted"]),
    ]
    return [
        Heading("Observed growth"),
        Figures(cards),
        Warnings(details["warnings"]["tracking"]),
        Chart(
            "Failures so far",
            axis("Cumulative test time", unit),
            "Failures (count)",
            series,
            log_x=True,
            log_y=True,
        ),
        Text(f"The record ends at {number(tracking['end_time'])}. Testing is taken to have stopped {stop}."),
    ]
