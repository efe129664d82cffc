"""The report's section on a growth study."""

from dataclasses import replace

from wearline.report.blocks import (
    Block,
    Chart,
    DataTable,
    Figures,
    Fold,
    Heading,
    ReportSection,
    Series,
    Text,
)
from wearline.report.formats import (
    MISSING,
    Rounded,
    axis,
    estimate,
    filled,
    number,
    percent,
    reliability,
    reliability_estimate,
    rough,
)
from wearline.report.notices import doubted
from wearline.results.growth import (
    POOR_FIT,
    AllocationPlot,
    AllocationSummary,
    DesignSummary,
    GrowthDetails,
    GrowthSummary,
    Outlook,
    PlanPlot,
    Risk,
    Simulated,
    TrackingSummary,
)

_LEADING = 6  # causes, before the rest are folded away


def build(summary: GrowthSummary, details: GrowthDetails) -> ReportSection:
    level = f"{100 * summary['confidence']:g} %"
    blocks: list[Block] = []
    sentences = []
    attention = doubted(summary)
    if plot := details["plan"]:
        sentences.append(_plan_headline(summary))
        attention |= bool((goal := summary["goal"]) and _after(summary) < goal["reliability"])
        blocks += _plan(summary, plot, level) + _remaining(summary)
    if summary["designs"]:
        verdict = _design_verdict(summary["designs"])
        sentences += [] if details["plan"] else [verdict]
        blocks += [Heading("Rival designs"), Text(verdict), *_designs(summary["designs"], details, level)]
    if summary["allocation"]:
        blocks += _allocation(summary["allocation"], details["allocation"], level)
    if tracking := summary["tracking"]:
        sentences.append(_tracking_headline(tracking, summary["time_unit"], level))
        mission = tracking["mission_reliability"]
        if tracking["goal"] and mission and mission["lower"] < tracking["goal"]:
            sentences.append("They do not yet demonstrate the goal.")
            attention |= not details["plan"]
        elif tracking["goal"] and mission:
            sentences.append(f"They demonstrate the goal of {tracking['goal']}.")
        blocks += _tracking(tracking, details, summary["time_unit"], level)
    return ReportSection(" ".join(sentences), attention, blocks)


def _after(outlook: Outlook) -> float:
    """The expected reliability after a plan."""
    return 1 - (outlook["failure_probability"] or 0.0)


def _plan_headline(summary: GrowthSummary) -> str:
    before = reliability(1 - summary["initial_failure_probability"])
    after = _outcome(_after(summary), summary["simulation"]).value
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


def _outcome(expected: float, simulation: Simulated) -> Rounded:
    """The expected reliability, and the band of the simulated programmes, which end at 1 if all is fixed."""
    shown = reliability_estimate(expected, simulation["lower"], simulation["upper"])
    if simulation["lower"] == 1:
        return replace(shown, span="1 (every cause fixed)")
    return replace(shown, span=shown.span or reliability(simulation["lower"]))


def _plan(summary: GrowthSummary, plot: PlanPlot, level: str) -> list[Block]:
    goal = summary["goal"]
    simulation = summary["simulation"]
    after = _outcome(_after(summary), simulation)
    cards = [("Expected after the plan", after.value, f"{level} of programmes end at {after.span}")]
    if summary["cost"] is not None:
        cards.append(("Cost of the plan", number(summary["cost"]), f"for {summary['tests']:,} tests"))
    if goal:
        cards.append(
            (
                "Chance of meeting the goal",
                percent(simulation["goal_chance"]),
                f"of {goal['reliability']}, by the end of the plan",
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
        Chart(
            "Reliability through the programme",
            "Tests run (count)",
            "Mission reliability",
            series,
            x_marks=end,
            y_marks=marks,
        ),
    ]
    if plot["goal_chance"]:
        chance = Series("Simulated", plot["test"], [100 * value for value in plot["goal_chance"]])
        title = "Chance of having reached the goal"
        blocks.append(
            Chart(title, "Tests run (count)", "Chance (%)", [chance], y_range=(0, 100), x_marks=end)
        )
    note = (
        f"Bands and chances come from {simulation['runs']:,} simulated programmes, whose mean is "
        f"{_outcome(simulation['mean'], simulation).value}, with a sampling error of "
        f"{number(simulation['mean_error'], 1)}. They show the luck of "
        "testing only: the causes are taken as listed, and none is assumed to be missing. When two or three "
        f"start causes coincide, the chance of a fix is scaled by {summary['fix_factor_two']:g} or "
        f"{summary['fix_factor_three']:g}."
    )
    return [*blocks, Text(note)]


def _remaining(summary: GrowthSummary) -> list[Block]:
    def risk(row: Risk) -> list[str]:
        return [number(row["initial_probability"], 3), rough(row["probability"]), percent(row["share"])]

    risks = ["Probability at first", "Expected after the plan", "Share of the risk left"]
    header = ["Cause", "Kind", "Chance it remains", *risks]
    rows = [[row["cause"], row["kind"], percent(row["remaining"]), *risk(row)] for row in summary["causes"]]
    blocks: list[Block] = [
        Heading("What remains"),
        DataTable("The most dangerous causes", header, rows[:_LEADING]),
    ]
    if len(rows) > _LEADING:
        blocks.append(
            Fold(
                f"The other {len(rows) - _LEADING} causes",
                [DataTable("By risk left", header, rows[_LEADING:])],
            )
        )
    if summary["symptoms"]:
        groups = [[row["symptom"] or "(none given)", *risk(row)] for row in summary["symptoms"]]
        blocks.append(
            Fold("By symptom", [DataTable("Causes grouped by symptom", ["Symptom", *risks], groups)])
        )
    return blocks


def _design_verdict(designs: list[DesignSummary]) -> str:
    if not designs[0]["goal"]:
        best = max(designs, key=_after)
        return f"Design {best['name']} is expected to end its plan the most reliable."
    able = {design["name"]: goal for design in designs if (goal := design["goal"]) and goal["reachable"]}
    if not able:
        return "No design reaches the goal."
    text = (
        f"Design {min(able, key=lambda name: able[name]['tests'] or 0)} reaches the goal in the fewest tests"
    )
    if any(goal["cost"] is None for goal in able.values()):
        return text + "."
    return f"{text}, and design {min(able, key=lambda name: able[name]['cost'] or 0)} at the least cost."


def _designs(designs: list[DesignSummary], details: GrowthDetails, level: str) -> list[Block]:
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
        after = _outcome(_after(design), design["simulation"])
        rows.append([design["name"], str(design["units"]), after.value, after.span, *effort])
    plots = details["designs"]
    axes = {
        ("tests", "Tests run (count)"): [plot["test"] for plot in plots.values()],
        ("cost", axis("Cost", "units of the test costs")): [plot["cost"] or [] for plot in plots.values()],
    }
    charts = [
        Chart(
            f"Designs by {word}",
            title,
            "Expected reliability of all units",
            [Series(name, x, plot["overall"]) for x, (name, plot) in zip(across, plots.items(), strict=True)],
            y_marks=[(designs[0]["goal"]["reliability"], "goal")] if designs[0]["goal"] else [],
        )
        for (word, title), across in axes.items()
        if all(across)
    ]
    return [
        filled("Reliability of all units together", header, rows),
        *charts,
    ]


def _allocation(result: AllocationSummary, plot: AllocationPlot, level: str) -> list[Block]:
    after = _outcome(1 - result["failure_probability"], result["simulation"])
    text = (
        f"Spending {number(result['cost'])} of {number(result['budget'])} as below, instead of the plan, "
        f"gives an expected reliability of {after.value} ({level} band "
        f"{after.span}). Each test goes to the category that gains the most for its cost. "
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
        DataTable("The budget by category", ["Category", "Tests", "Cost"], rows),
        Chart(
            "Return on the next test",
            axis("Spent", "units of the test costs"),
            "ΔR/ΔC (reliability per unit of cost)",
            series,
            log_y=True,
        ),
    ]


def _tracking_headline(tracking: TrackingSummary, unit: str | None, level: str) -> str:
    trend = "no clear trend"
    if tracking["beta_upper"] < 1 or tracking["beta_lower"] > 1:
        trend = "growth" if tracking["beta"] < 1 else "deterioration"
    mtbf = _mtbf(tracking)
    return (
        f"The {tracking['failures']:,} observed failures show {trend}; the MTBF is now "
        f"{mtbf.value} {unit or 'time units'} ({level} interval {mtbf.span})."
    )


def _mtbf(tracking: TrackingSummary) -> Rounded:
    return estimate(tracking["mtbf"], tracking["mtbf_lower"], tracking["mtbf_upper"])


def _tracking(tracking: TrackingSummary, details: GrowthDetails, unit: str | None, level: str) -> list[Block]:
    plot = details["tracking"]
    mtbf = _mtbf(tracking)
    beta = estimate(tracking["beta"], tracking["beta_lower"], tracking["beta_upper"])
    cards = [
        (axis("MTBF now", unit), mtbf.value, f"{level} interval {mtbf.span}"),
        ("Shape β (below 1 is growth)", beta.value, f"{level} interval {beta.span}"),
        (
            "Fit of the curve",
            f"p = {number(tracking['fit_p_value'], 2)}",
            f"{'Chi-square' if tracking['cramer_von_mises'] is None else 'Cramér–von Mises'}; "
            f"under {POOR_FIT} is poor",
        ),
    ]
    if mission := tracking["mission_reliability"]:
        goal = f"; the goal is {tracking['goal']}" if tracking["goal"] else ""
        now = reliability_estimate(mission["value"], mission["lower"], mission["upper"])
        cards.append(
            ("Mission reliability now", now.value, f"{level} interval {now.span or now.value}{goal}")
        )
    end = f"{number(tracking['end_time'])} {unit or 'time units'}"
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
        Chart(
            "Failures so far",
            axis("Cumulative test time", unit),
            "Failures (count)",
            series,
            log_x=True,
            log_y=True,
        ),
        Text(f"The record ends at {end}. Testing is taken to have stopped {stop}."),
    ]
