"""The report's section for a life study."""

from collections.abc import Sequence
from typing import Literal

from wearline.core.notices import counted, listed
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
    curve_series,
    number,
    reliability,
    reliability_at_least,
    reliability_estimate,
    within_error,
)
from wearline.report.sections.life_parts import (
    coefficient_name,
    forecast_blocks,
    group_blocks,
    laws_of,
    mode_blocks,
    stress_blocks,
)
from wearline.report.sections.life_priors import plan_blocks, sampler_blocks, source_blocks, two_phase_blocks
from wearline.report.sections.life_words import (
    LOWER_LIMIT,
    aged,
    b10,
    expected,
    figure,
    level_of,
    life_limits,
    main_row,
    parameter,
    parameter_titles,
    probability_plot,
    reliability_of,
    title_of,
)
from wearline.results.common import CurvePoint, Figure
from wearline.results.life import (
    FittedDistribution,
    LifeDetails,
    LifeSummary,
    ObservedReliability,
    OneLife,
    contradicts,
    groups_differ,
    has_series,
)

_ROUGH_FIT = 5  # failures, under which even the headline says how little is known
_METHODS = {
    "mle": "The distribution was fitted by maximum likelihood, with likelihood-ratio intervals.",
    "known_shape": "The Weibull shape is taken as known, and the scale fitted by maximum likelihood.",
    "modified_mle": "The Weibull shape is taken as known, and the scale is the modified MLE, a lower limit.",
    "bayes": "The prior and the tests were combined by Bayes' rule. Reliability is the posterior mean.",
}


def build(summary: LifeSummary, details: LifeDetails) -> ReportSection:
    unit = summary["time_unit"]
    method = _METHODS[summary["method"]]
    if has_series(summary):
        method = "Reliability is the product of the modes' own."
    fit = summary["fit"]
    if not (groups_differ(summary) or fit["lack_of_fit"] or fit["p_value"] is None):
        method += " The check against the observed lives finds no lack of fit that matters."
    blocks: list[Block] = [
        _cards(summary),
        Text(f"{_evidence(summary).capitalize()}. {method}"),
        _reliability_chart(summary, details),
    ]
    if "probability_plot" in details:
        converted = ", with ages converted to use" if "stress" in summary else ""
        blocks.append(probability_plot(converted, {_name(summary): details["probability_plot"]}, summary))
    blocks.append(_comparison(summary))
    if "groups" in summary:  # their own figures come first if the pooled ones hold for none
        groups = group_blocks(summary, details)
        blocks = (
            [*groups, Heading("All groups pooled"), *blocks] if groups_differ(summary) else blocks + groups
        )
    if "modes" in summary:
        blocks += mode_blocks(summary, details)
    if "stress" in summary:
        blocks += stress_blocks(summary, details)
    if "expected_failures" in summary:
        blocks += forecast_blocks(summary)
    if "plan" in summary:
        blocks += plan_blocks(summary["plan"], unit)
    if "source" in details["curves"]:
        blocks += source_blocks(summary, details)
    if "two_phase" in summary:
        blocks += two_phase_blocks(summary)
    blocks.append(Fold("B-lives", [_lives(summary)]))
    if "distributions" in summary:
        title = "Other distributions, all modes pooled" if has_series(summary) else "Other distributions"
        blocks.append(Fold(title, _distributions(summary)))
    if "mcmc" in summary:
        blocks.append(Fold("Metropolis–Hastings check", sampler_blocks(summary, details)))
    return ReportSection(_headline(summary), bool(_concerns(summary)), blocks)


def _name(summary: LifeSummary) -> str:
    by_method = {"modified_mle": "Lower limit", "bayes": "Posterior"}.get(summary["method"])
    return "Modes in series" if has_series(summary) else by_method or title_of(summary["distribution"])


def _evidence(summary: LifeSummary) -> str:
    phase = " of the second phase" if "two_phase" in summary else ""
    return f"{summary['failures'] or 'none'} of {summary['units']:,} units{phase} failed"


def _concerns(summary: LifeSummary) -> list[str]:
    prior = summary.get("prior", {})
    plan = summary.get("plan")
    found = []
    if telling := [each["column"] for each in summary["unused_columns"] if each["explains"]]:
        found.append(f"Lives depend on {listed(telling, 3, str)}, which the study does not use.")
    lives: list[OneLife] = [*summary["groups"].values()] if groups_differ(summary) else [summary]
    if any(life["fit"]["lack_of_fit"] for life in lives):
        found.append("The distribution does not fit the data.")
    if "stress" in summary:
        checks = (summary["stress"]["same_shape"], summary["stress"]["follows_law"])
        if any(test and contradicts(test) for test in checks):
            found.append("The stress model does not fit the data.")
    if prior.get("conflicts"):
        capped = "two_phase" in summary
        found.append("The prior caps the result." if capped else "The tests conflict with the prior.")
    if prior.get("shares_data"):
        found.append("The same data are counted twice.")
    if any(row["missed"] for row in prior.get("source_fit", {}).get("rows", ())):
        found.append("A Weibull fits the source curve poorly.")
    if summary["method"] == "mle" and summary["failures"] < _ROUGH_FIT:
        found.append("So few failures give only a rough fit.")
    if plan and (needed := plan.get("with_prior", plan["without_prior"])) != 0:
        target = f"Showing {plan['reliability']:g} at {aged(plan['time'], summary['time_unit'])}"
        tests = f"takes {counted(needed, 'more test')} without failure" if needed else "is out of reach"
        found.append(f"{target} {tests}.")
    return found


def _headline(summary: LifeSummary) -> str:
    row = main_row(summary)
    shown = reliability_of(row)
    result = f"{shown.value} ({level_of(summary)} interval {shown.span})" if shown.span else shown.value
    if summary["method"] == LOWER_LIMIT:
        result = (
            f"at least {reliability_at_least(row['value'])} at {100 * (1 - summary['alpha']):g} % confidence"
        )
    source = f", with {summary['prior']['from']} as the prior" if "from" in summary.get("prior", {}) else ""
    age = aged(row["time"], summary["time_unit"])
    if groups_differ(summary):
        ranked = sorted(summary["groups"].items(), key=lambda each: main_row(summary, each[1])["value"])
        low, high = (
            f"{reliability_of(main_row(summary, part), part['method'])} for group {name}"
            for name, part in (ranked[0], ranked[-1])
        )
        result = f"{low} and {high}" if len(ranked) == 2 else f"from {low} to {high}"
    use = "".join(f" and {law['column']} = {number(law['use'])}" for law in laws_of(summary))
    sentences = [f"Reliability at {age}{use} is {result}{source}; {_evidence(summary)}."]
    for ahead in summary.get("expected_failures", [])[:1]:
        within = f"{number(ahead['horizon'])} {summary['time_unit'] or 'units of time'}"
        sentences.append(f"Expect {expected(ahead).value} more ({expected(ahead).span}) within {within}.")
    return " ".join([*sentences, *_concerns(summary)])


def _cards(summary: LifeSummary) -> Figures:
    row = main_row(summary)
    unit = summary["time_unit"]
    method = summary["method"]
    level = f"{level_of(summary)} interval"
    main = reliability_of(row, method)
    cards = [(f"Reliability at {aged(row['time'], unit)}", main.value, f"{level} {main.span or main.value}")]
    if life := b10(summary["b_lives"]):
        limits = "too few units can fail" if life["lower"] is None else f"{level} {life_limits(life)}"
        cards.append((axis("B10 life", unit), figure(life, method).value, limits))
    shown = [(title, parameter(summary, key)) for key, title in parameter_titles(summary).items()]
    shown += [(coefficient_name(law), figure(law["coefficient"])) for law in laws_of(summary)]
    for title, rounded in [] if has_series(summary) else shown:
        cards.append((title, rounded.value, f"{level} {rounded.span}" if rounded.span else "stated"))
    return Figures(cards)


def _alone_name(summary: LifeSummary) -> str:
    alone = summary["tests_alone"]
    return "Tests alone, lower limit" if alone and alone["method"] == LOWER_LIMIT else "Tests alone"


def _line(
    name: str, rows: Sequence[CurvePoint | ObservedReliability], style: Literal["dashed", "step"], colour: int
) -> Series:
    return Series(name, [row["time"] for row in rows], [row["value"] for row in rows], style, colour=colour)


def _reliability_chart(summary: LifeSummary, details: LifeDetails) -> Chart:
    curves = details["curves"]
    series = [curve_series(_name(summary), curves["estimate"], 0)]
    if "prior" in curves:
        series.append(curve_series("Prior", curves["prior"], 1))
    if "tests_alone" in curves:
        series.append(_line(_alone_name(summary), curves["tests_alone"], "dashed", 2))
    if (seen := details.get("observed")) and "prior" not in summary:
        series.append(_line("Observed", seen, "step", 7))
    title = f"Reliability, with {level_of(summary)} bands"
    marks = [(details["longest"], "data end")] if details["longest"] <= curves["estimate"][-1]["time"] else []
    return Chart(title, axis("Age", summary["time_unit"]), "Reliability", series, x_marks=marks)


def _side_by_side(caption: str, columns: dict[str, list[Rounded]], summary: LifeSummary) -> DataTable:
    ages = [number(row["time"], 6) for row in summary["reliability"]]
    rows = [[*map(str, cells)] for cells in zip(ages, *columns.values(), strict=True)]
    caption = f"{caption}, with {level_of(summary)} intervals"
    if any(cell.startswith("≥") for row in rows for cell in row):
        level = 50 + 50 * summary["confidence"]
        caption += f". ≥ marks the modified MLE; its bracket has the {level:g} % lower limit"
    return DataTable(caption, [axis("Age", summary["time_unit"]), *columns], rows)


def _column(rows: list[CurvePoint], method: str = "") -> list[Rounded]:
    return [reliability_of(row, method) for row in rows]


def _comparison(summary: LifeSummary) -> DataTable:
    columns = {_name(summary): _column(summary["reliability"], summary["method"])}
    if "reliability" in summary.get("prior", {}):
        columns["Prior"] = _column(summary["prior"]["reliability"])
    if alone := summary.get("tests_alone"):
        shape = "" if alone["method"] == "mle" else f" (shape {number(alone['shape'], 3)})"
        columns[_alone_name(summary) + shape] = _column(alone["reliability"], alone["method"])
    if summary["failures"] and summary["fit"]["observed"] and not {"prior", "stress"} & set(summary):
        seen = {row["time"]: _observed(row) for row in summary["fit"]["observed"]}
        columns["Observed"] = [seen.get(row["time"], Rounded(MISSING, "")) for row in summary["reliability"]]
    return _side_by_side("Reliability", columns, summary)


def _observed(row: Figure) -> Rounded:
    value, lower, upper = row["value"], row["lower"], row["upper"]
    if value in (0, 1):
        return Rounded("none failed" if value else "all failed", "")
    if value is None or lower is None or upper is None:
        return Rounded(reliability(value), "")
    return reliability_estimate(value, lower, upper)


def _lives(summary: LifeSummary) -> DataTable:
    header = ["Failed", axis("Age", summary["time_unit"]), f"{level_of(summary)} interval"]
    rows = [
        [f"{b['percent']:g} %", figure(b, summary["method"]).value, life_limits(b)]
        for b in summary["b_lives"]
    ]
    return DataTable("The age by which a share of units has failed", header, rows)


def _parameter(key: str, fit: FittedDistribution) -> str:
    """A positive one has its standard error on the log scale."""
    value = fit["parameters"][key]
    errors = fit["standard_errors"]
    return f"{key} {within_error(value, errors.get(key) or (value or 0) * (errors.get(f'log_{key}') or 0))}"


def _distributions(summary: LifeSummary) -> list[Block]:
    fits = {title_of(name): fit for name, fit in summary["distributions"].items()}
    best = min(fit["aic"] for fit in fits.values())
    rows = [
        [name, ", ".join(_parameter(key, fit) for key in fit["parameters"]), f"{fit['aic'] - best:.1f}"]
        for name, fit in fits.items()
    ]
    caption = "An AIC within about 2 of the best fits as well; over 6 fits clearly worse"
    return [
        DataTable(caption, ["Distribution", "Parameters", "AIC above the best"], rows),
        _side_by_side(
            "Reliability", {name: _column(fit["reliability"]) for name, fit in fits.items()}, summary
        ),
    ]
