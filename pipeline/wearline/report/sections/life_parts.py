"""The parts of a life study's section on its groups, modes, stresses and forecast."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

from wearline.report.blocks import Block, Chart, DataTable, Heading, Series, Text
from wearline.report.formats import axis, curve_series, filled, number, rough
from wearline.report.sections.life_words import (
    MOST_SERIES,
    aged,
    b10,
    expected,
    figure,
    level_of,
    main_row,
    of_first,
    parameter,
    parameter_titles,
    probability_plot,
    reliability_of,
)
from wearline.results.common import CurvePoint
from wearline.results.life import (
    DIFFERENT,
    LifeDetails,
    LifeSummary,
    OneLife,
    PartSummary,
    ProbabilityPlot,
    StressLaw,
    p_text,
)


def group_blocks(summary: LifeSummary, details: LifeDetails) -> list[Block]:
    comparison = summary["group_comparison"]
    said = []
    if test := comparison["same_life"]:
        verdict = "differ" if comparison["differ"] else "show no clear difference"
        said.append(f"By the likelihood ratio, the groups {verdict} ({p_text(test['p_value'])}).")
    if test := comparison["same_shape"]:
        common = rough(comparison["common_shape"])
        verdict = (
            "Their shapes differ" if test["p_value"] < DIFFERENT else f"They could share the shape {common}"
        )
        said.append(f"{verdict} ({p_text(test['p_value'])}).")
    return [
        Heading("Groups"),
        Text(" ".join(said) or "There is nothing to compare."),
        _table("Group", summary["groups"], summary),
        *_charts("group", details["group_curves"], details["group_plots"], summary),
    ]


def mode_blocks(summary: LifeSummary, details: LifeDetails) -> list[Block]:
    unit = summary["time_unit"]
    row = main_row(summary)
    place = summary["reliability"].index(row)
    rows = []
    for name, mode in summary["modes"].items():
        if left := mode.get("if_removed"):
            gain = left["gain"][place]
            cells = reliability_of(left["reliability"][place]), figure(gain), figure(b10(left["b_lives"]))
            rows.append((gain["value"], [name, *map(str, cells)]))
    header = ["Mode removed", f"Reliability at {aged(row['time'], unit)}", "Gain", axis("B10 life", unit)]
    gains = DataTable(
        "What removing one mode would leave, the largest gain first",
        header,
        [r for _, r in sorted(rows, reverse=True)],
    )
    return [
        Heading("Failure modes"),
        Text("Each mode is fitted with the other failures as survivals. The modes are taken as independent."),
        _table("Mode", summary["modes"], summary),
        *([gains] if rows else []),
        *_charts("mode", details["mode_curves"], details["mode_plots"], summary),
    ]


def _table(kind: str, parts: dict[str, PartSummary], summary: LifeSummary) -> DataTable:
    unit = summary["time_unit"]
    titles = parameter_titles(summary)
    header = [kind, "Failed", *titles.values(), axis("B10 life", unit)]
    header += [coefficient_name(law) for law in laws_of(summary) if not law["stated"]]
    header.append(f"Reliability at {aged(main_row(summary)['time'], unit)}")
    rows = []
    for name, part in parts.items():
        method = part["method"]
        cells = [parameter(part, key) for key in titles]
        cells += [figure(b10(part["b_lives"]), method), *map(figure, part.get("coefficients", ()))]
        cells.append(reliability_of(main_row(summary, part), method))
        rows.append([name, f"{part['failures']:,} of {part['units']:,}", *map(str, cells)])
    return DataTable(f"Each {kind.lower()}'s own fit, with {level_of(summary)} intervals", header, rows)


def _charts(
    kind: str, curves: dict[str, list[CurvePoint]], plots: dict[str, ProbabilityPlot], summary: LifeSummary
) -> list[Block]:
    names = sorted(curves, key=lambda name: name not in plots)[:MOST_SERIES]  # colours as in the plot
    series = [curve_series(name, curves[name]) for name in names]
    title = of_first(f"Reliability by {kind}", len(curves))
    chart = Chart(title, axis("Age", summary["time_unit"]), "Reliability", series)
    return [chart, probability_plot(f" by {kind}", plots, summary)] if plots else [chart]


def laws_of(summary: LifeSummary) -> list[StressLaw]:
    return summary["stress"]["laws"] if "stress" in summary else []


def coefficient_name(law: StressLaw) -> str:
    if law["law"] == "arrhenius":
        return "Activation energy (eV)"
    return f"{'Exponent' if law['law'] == 'power' else 'Coefficient'} of {law['column']}"


def stress_blocks(summary: LifeSummary, details: LifeDetails) -> list[Block]:
    stress = summary["stress"]
    unit = summary["time_unit"]
    fitted = [law for law in stress["laws"] if not law["stated"]]
    said = [
        f"The model is the {law['law'].replace('arrhenius', 'Arrhenius')} law in {law['column']}."
        for law in stress["laws"]
    ]
    if test := stress["same_shape"]:
        said.append(f"The test that all levels share one shape gives {p_text(test['p_value'])}.")
    if test := stress["follows_law"]:
        said.append(f"The test that their lives follow the law gives {p_text(test['p_value'])}.")
    blocks: list[Block] = [Heading("Life against stress"), Text(" ".join(said))]
    for place, lines in enumerate(details.get("life_stress", [])):
        series = [_lives(name, lines[key], "line") for name, key in (("Median", "median"), ("B10", "b10"))]
        own = [
            {"level": each["level"][0], **each["alone"]["median"]}
            for each in stress["levels"]
            if each["alone"]
        ]
        series += [_lives("Median, each level alone", own, "points")] if len(fitted) == 1 and own else []
        title = f"Life against {fitted[place]['column']}"
        if len(fitted) > 1:
            title += ", with the other stress as in use"
        if "prior" in summary:
            title += ", from the tests alone"
        if "modes" in summary or "groups" in summary:
            title += ", all failures pooled"
        marks = [(fitted[place]["use"], "use")]
        blocks.append(
            Chart(title, fitted[place]["column"], axis("Life", unit), series, log_y=True, x_marks=marks)
        )
    if plots := details.get("level_plots"):
        blocks.append(probability_plot(" by level", plots, summary))
    if stress["levels"]:
        header = [
            *(law["column"] for law in fitted),
            "Failed",
            "Acceleration factor",
            axis("Median life", unit),
        ]
        header += ["Median, level alone", f"{parameter_titles(summary)['shape']}, level alone"]
        rows = [
            [
                *map(number, each["level"]),
                f"{each['failures']:,} of {each['units']:,}",
                rough(each["acceleration"]),
                str(figure(each["median"])),
                *(str(figure((each["alone"] or {}).get(key))) for key in ("median", "shape")),
            ]
            for each in stress["levels"]
        ]
        blocks.append(DataTable(f"The tested levels, with {level_of(summary)} intervals", header, rows))
    return blocks


def _lives(name: str, rows: Sequence[Mapping[str, Any]], style: Literal["line", "points"]) -> Series:
    levels, values, lower, upper = (
        [row[key] for row in rows] for key in ("level", "value", "lower", "upper")
    )
    return Series(name, levels, values, style, lower, upper)


def forecast_blocks(summary: LifeSummary) -> list[Block]:
    groups = summary.get("groups", {})
    lives: list[tuple[str, OneLife]] = [("All groups" if groups else "", summary), *groups.items()]
    rows = [
        [number(row["horizon"]), name, f"{row['units']:,}", expected(row).value, expected(row).span]
        for place in range(len(summary["expected_failures"]))
        for name, life in lives
        for row in [life["expected_failures"][place]]
    ]
    interval = f"{100 * summary['confidence']:g} % prediction interval"
    header = [axis("Within", summary["time_unit"]), "Group", "Running", "Expected failures", interval]
    caption = "Among the units still running, each from its present age; replacements are not counted"
    if "stress" in summary:
        caption += ", and each stays at its own stress"
    return [Heading("Failures to expect"), filled(caption, header, rows)]
