"""The report's section on a system study."""

from wearline.core.notices import counted, listed
from wearline.report.blocks import (
    Block,
    BlockDiagram,
    Box,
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
    at_most,
    filled,
    number,
    percent,
    reliability,
    reliability_at_least,
    rough,
)
from wearline.report.notices import doubted
from wearline.report.sections.system_verdict import choices, further_tests, limit_beside_goal, verdict
from wearline.results.systems import LinkedMode, Outline, StageSummary, SystemDetails, SystemSummary

_LEADING = 8  # rows in view
_MOST_ROWS = 100  # a large tree's would fill dozens of printed pages
_STANDS_OUT = 0.05  # the share of the risk from which one mode is worth naming
_PRIORS = {
    "shared": "Beyond the failures seen, the modes' tests allow for one more in a whole series, where it "
    "does most harm. Modes in series that never failed share one median as their point value.",
    "each": "Beyond the failures seen, each mode's tests allow for one more.",
    "jeffreys": "Beyond the failures seen, each mode's tests allow for half of one more.",
}


def build(summary: SystemSummary, details: SystemDetails) -> ReportSection:
    level = f"{100 * summary['confidence']:g} %"
    blocks: list[Block] = [Figures(_cards(summary, level))]
    if summary["stages"]:
        blocks.append(_stage_table(summary, level))
    if summary["draws"]:
        blocks.append(_belief_chart(summary, details, level))
    if len(summary["stages"]) > 1:
        blocks.append(_stage_chart(summary, level))
    blocks += choices(summary, level) + further_tests(summary)
    blocks += _drivers(summary, details, level) + _cut_sets(summary)
    if details["linked"]:
        rows = [
            [link["mode"], link["study"], _part(link), ", ".join(link["origins"])]
            for link in details["linked"]
        ]
        blocks.append(
            DataTable("Modes taken from other studies", ["Mode", "Study", "Stands for", "Its data are"], rows)
        )
    blocks.append(Fold("How the figures were reached", _method(summary, details)))
    return ReportSection(
        _headline(summary, level), summary["meets_goal"] is False or doubted(summary), blocks
    )


def _part(link: LinkedMode) -> str:
    if link["unit"] is not None:
        return f"unit {link['unit']}, from its last reading at age {number(link['age'], 6)}"
    part = f"a part of age {number(link['age'], 6)}" if link["age"] else "a new part"
    return part + (f", by the {link['curve']} curve" if link["curve"] else "")


def _headline(summary: SystemSummary, level: str) -> str:
    length = f"{number(summary['mission_time'])} {summary['time_unit'] or 'time units'}"
    subject = f"Reliability over a mission of {length}" if summary["mission_time"] else "Mission reliability"
    limit = limit_beside_goal(summary["lower"], summary["goal"])
    if summary["stages"] or summary["draws"]:
        text = f"{subject} is at least {limit} with {level} confidence, from {summary['basis']}."
    else:
        text = f"{subject} is {limit} at point values, whose uncertainty is not stated."
    if summary["goal"] is not None:
        text += f" {verdict(summary)}"
    leader = summary["importance"][0]
    if _is_contradicted(summary):
        text += " Find the cause of the tests' failures first."
    elif leader["share"] >= _STANDS_OUT:
        text += f" Work on {leader['mode']} first: it carries {percent(leader['share'])} of the risk."
    elif leader["share"] > 0:
        text += f" No mode stands out: the largest share of the risk is {percent(leader['share'])}."
    return text


def _is_contradicted(summary: SystemSummary) -> bool:
    """Whether the tests show failures that the modes do not explain."""
    return any(last["conflict"] == "worse" or last["shape_conflict"] for last in summary["stages"][-1:])


def _cards(summary: SystemSummary, level: str) -> list[tuple[str, str, str]]:
    cards = []
    if summary["stages"]:
        last = summary["stages"][-1]
        if summary["draws"]:
            remark = f"{level} lower limit; median {reliability(last['fused_median'])}"
            if last["fused_lower"] > summary["lower"]:
                remark = f"{level} lower limit, but not the one to sign"
            cards.append(("Reliability, modes and tests", reliability_at_least(last["fused_lower"]), remark))
        remark = f"{level} lower limit; {last['failures']} of {last['tests']} tests failed"
        cards.append(("Reliability, tests alone", reliability_at_least(last["test_lower"]), remark))
    if summary["draws"]:
        remark = f"{level} lower limit; median {reliability(summary['prior_median'])}"
        cards.append(("Reliability, modes alone", reliability_at_least(summary["prior_lower"]), remark))
    point = _probability(summary["failure_probability"], summary)
    return [*cards, ("Failure probability", point, "per mission, at the modes' point values")]


def _probability(value: float, summary: SystemSummary) -> str:
    """A point value. Where no uncertainty is stated, it is exact arithmetic, with digits to check it by."""
    return reliability(value) if 0.99 < value < 1 else number(value, 2 if summary["draws"] else 4)


def _stage_table(summary: SystemSummary, level: str) -> DataTable:
    return DataTable(
        f"{level} lower limits of mission reliability; each stage includes the tests before it",
        ["Stage", "Shape", "Tests", "Failed", "Equivalent missions", "Tests alone", "With the modes"],
        [
            [
                stage["name"],
                _shape(stage),
                *(number(stage[key]) for key in ("tests", "failures")),
                number(stage["missions"], 3),
                reliability_at_least(stage["test_lower"]),
                reliability_at_least(stage["fused_lower"]) + (" (conflict)" if stage["conflict"] else ""),
            ]
            for stage in summary["stages"]
        ],
    )


def _shape(stage: StageSummary) -> str:
    used = "pass/fail" if stage["shape"] is None else number(stage["shape"], 3)
    return f"{used} (not as stated)" if stage["shape_conflict"] else used


def _belief_chart(summary: SystemSummary, details: SystemDetails, level: str) -> Chart:
    curves = {
        "Modes and tests": details["fused"],
        "Tests alone": details["alone"],
        "Modes alone": details["prior"],
    }
    levels = [100 * value for value in details["levels"]]
    series = []
    for colour, (name, quantiles) in enumerate(curves.items()):
        if quantiles:
            floor = quantiles[-1] * 1e-5  # a remote left tail would squeeze the part that matters
            failure = [value if value >= floor else None for value in quantiles]
            series.append(Series(name, failure, levels, colour=colour))
    return Chart(
        "How low the failure probability is known to be",
        "Failure probability (per mission)",
        "Confidence that it is lower (%)",
        series,
        log_x=True,
        y_range=(0, 100),
        y_marks=[(100 * summary["confidence"], level)],
    )


def _stage_chart(summary: SystemSummary, level: str) -> Chart:
    stages = summary["stages"]
    names = [stage["name"] for stage in stages]
    return Chart(
        "The lower limit through development",
        "Development stage",
        f"Mission reliability ({level} lower limit)",
        [
            Series("Modes and tests", names, [stage["fused_lower"] for stage in stages]),
            Series("Tests alone", names, [stage["test_lower"] for stage in stages]),
            Series("Modes alone", names, [summary["prior_lower"]] * len(stages), "dashed"),
        ],
        y_marks=[(summary["goal"], "goal")] if summary["goal"] else [],
    )


def _drivers(summary: SystemSummary, details: SystemDetails, level: str) -> list[Block]:
    header = ["Mode", "Component", "Share of the risk", "RAW", "RRW", "Probability", f"{level} upper limit"]
    rows = [
        [
            item["mode"],
            item["component"] or MISSING,
            _share(item["share"]),
            _factor(item["risk_achievement_worth"]),
            "∞"
            if item["share"] and not item["risk_reduction_worth"]
            else _factor(item["risk_reduction_worth"]),
            _probability(item["probability"], summary),
            MISSING if item["upper_limit"] is None else at_most(item["upper_limit"], 2),
            item["evidence"],
        ]
        for item in summary["importance"]
    ]
    blocks: list[Block] = [
        Heading("Where the risk lies"),
        Text(
            "A mode's share, or criticality importance, is the part of the failure probability that would go "
            "if the mode were designed out, at point values. With redundancy the shares add up to more than "
            "100 %. Risk achievement worth (RAW) is the factor by which that probability rises once the mode "
            "has occurred, and risk reduction worth (RRW) the factor by which it falls without the mode."
        ),
    ]
    blocks += _leading("The leading failure modes", "modes", [*header, "Evidence"], rows)
    if details["outline"] and details["outline"]["members"]:
        caption = "The structure, with each mode's share. It works while a path leads through, row after row"
        blocks.append(BlockDiagram(caption, _box(details["outline"])))
    if summary["phases"]:
        phases = [
            [phase["name"], _probability(phase["failure_probability"], summary)]
            for phase in summary["phases"]
        ]
        blocks.append(DataTable("Each mission phase on its own", ["Phase", "Failure probability"], phases))
    return blocks


def _factor(worth: float | None) -> str:
    """Near 1, it is the distance from 1 that counts."""
    return f"{worth:.2f}" if worth is not None and worth < 2 else rough(worth)


def _box(block: Outline) -> Box:
    name = block["name"] or ""
    fill = min(max(block["share"], 0.0), 1.0)
    if block["members"]:
        return Box(name, block["rule"] or "", series=block["series"], members=[*map(_box, block["members"])])
    if not block["leader"]:
        return Box(name, block["rule"] or "constant")
    if name == block["leader"]:
        return Box(name, _share(block["share"]), fill)
    size = counted(block["modes"], "mode")
    return Box(
        f"{name} ({size})" if name else size, f"led by {block['leader']}: {_share(block['share'])}", fill
    )


def _share(share: float) -> str:
    """With negation, a mode's failure can lower the risk."""
    return f"−{number(-100 * share, 2)} %" if share <= -0.001 else percent(share)


def _cut_sets(summary: SystemSummary) -> list[Block]:
    if not summary["coherent"]:
        return [
            Text("The structure negates events, so it has no minimal cut sets, and a share can be negative.")
        ]
    cuts = summary["cut_sets"]
    if all(len(cut["modes"]) < 2 for cut in cuts):  # they would repeat the table of modes
        return []
    total = summary["failure_probability"]
    rows = [
        [
            " and ".join(cut["modes"]),
            _probability(cut["probability"], summary),
            percent(cut["probability"] / (total or 1)),
        ]
        for cut in cuts
    ]
    header = ["Modes that together fail the system", "Probability", "Of the failure probability"]
    return _leading("The leading minimal cut sets", "cut sets", header, rows)


def _leading(caption: str, things: str, header: list[str], rows: list[list[str]]) -> list[Block]:
    """The first rows, and the rest folded away."""
    table = filled(caption, header, rows[:_MOST_ROWS])
    if len(rows) <= _LEADING + 2:
        return [table]
    rest = f"The next {len(table.rows) - _LEADING} {things}"
    if len(rows) > _MOST_ROWS:
        rest += f"; summary.json has all {len(rows):,}"
    continued = DataTable("Continued", table.header, table.rows[_LEADING:])
    return [DataTable(caption, table.header, table.rows[:_LEADING]), Fold(rest, [continued])]


def _method(summary: SystemSummary, details: SystemDetails) -> list[Block]:
    text = "The structure is evaluated exactly, with the modes failing independently of one another."
    if groups := details["common_causes"]:
        text += (
            f" The common causes of {listed(groups, 10, str)} are modes of their own, and a member's "
            "probability is that of its failing alone."
        )
    if summary["draws"]:
        text += (
            f" {summary['draws']:,} draws carry their uncertainty to the system; the sampling error of that "
            f"limit is {number(summary['prior_lower_error'], 1)}."
        )
    if details["tested_modes"]:
        text += f" {_PRIORS[summary['prior']]}"
    if details["family"]:
        text += (
            f" A point value with a limit is read as the median and a quantile of a {details['family']} "
            "distribution. The limits depend on that choice: compare with the other `family`."
        )
    if not summary["stages"]:
        return [Text(text)]
    rows = [
        [
            stage["name"],
            reliability(stage["test_point"]),
            percent(stage["agreement"]),
            MISSING if stage["shape_agreement"] is None else percent(stage["shape_agreement"]),
            stage["method"],
            number(stage["fused_lower_error"], 1),
        ]
        for stage in summary["stages"]
    ]
    header = [
        "Stage",
        "Point estimate of the tests",
        "Agreement",
        "Of the shape",
        "Fused by",
        "Sampling error",
    ]
    caption = (
        "Agreement is the modes' chance of so extreme a failure count, and that of the shape its chance of "
        "such failure ages"
    )
    return [Text(text), filled(caption, header, rows)]
