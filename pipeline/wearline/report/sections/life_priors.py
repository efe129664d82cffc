"""The parts of a life study's section on its prior, its sampler and its plan."""

from wearline.core.notices import significant
from wearline.report.blocks import Block, Chart, DataTable, Heading, Series, Text
from wearline.report.formats import (
    at_most,
    axis,
    curve_series,
    number,
    percent,
    reliability,
    rough,
    within_error,
)
from wearline.report.sections.life_words import aged, figure, reliability_of
from wearline.results.life import LifeDetails, LifeSummary, PlanSummary


def plan_blocks(plan: PlanSummary, unit: str | None) -> list[Block]:
    shape = f"taking the shape as {number(plan['shape'], 3)}" if plan["shape"] else "the shape being unknown"
    needed = {"With the prior": plan["with_prior"]} if "with_prior" in plan else {}
    needed[f"Tests alone, {shape}"] = plan["without_prior"]
    words = {None: "out of reach", 0: "none: already shown"}
    rows = [[label, words.get(tests) or f"{tests:,}"] for label, tests in needed.items()]
    caption = (
        f"To show {plan['reliability']:g} at {aged(plan['time'], unit)} with {100 * plan['confidence']:g} % "
        f"confidence, testing each unit to {aged(plan['test_length'], unit)}"
    )
    blocks: list[Block] = [DataTable(caption, ["Basis", "More tests, all without failure"], rows)]
    alone = plan["without_prior"]
    if alone is not None and plan.get("with_prior", 0) not in range(alone + 1):
        blocks.append(Text("The prior is less hopeful than the tests so far, so it asks for more."))
    return [Heading("Tests still needed"), *blocks]


def source_blocks(summary: LifeSummary, details: LifeDetails) -> list[Block]:
    prior = summary["prior"]
    unit = summary["time_unit"]
    curves = details["curves"]
    match = prior["source_fit"]
    link = prior["from"]
    start, end = map(significant, match["window"])
    discount = f" {percent(prior['discount'])} of its information was set aside." if prior["discount"] else ""
    text = (
        f"A Weibull was fitted to each draw of the curve of {link}, from {aged(start, unit)} "
        f"to {aged(end, unit)}. There the median Weibull (shape {rough(match['shape'])}, "
        f"scale {rough(match['scale'])}) stays within {at_most(match['largest_gap'], 2)} of the median "
        f"draw's reliability, and the misfit is added to the prior's spread.{discount} The prior "
        "averages over the source's uncertainty, so it can lie below the source's best estimate."
    )
    series = [curve_series(link, curves["source"], 3), curve_series("Prior", curves["prior"], 1)]
    marks = [
        mark
        for mark in zip(match["window"], ("from", "to"), strict=True)
        if mark[0] <= curves["prior"][-1]["time"]
    ]
    rows = [
        [
            number(row["time"]),
            str(reliability_of(row)),
            reliability(row["weibull"]),
            "poor" if row["missed"] else "good",
        ]
        for row in match["rows"]
    ]
    header = [axis("Age", unit), "Source's median draw (90 % range)", "Median Weibull", "Fit"]
    return [
        Heading(f"The prior from {link}"),
        Text(text),
        Chart(
            "The source curve and the prior made from it",
            axis("Age", unit),
            "Reliability",
            series,
            x_marks=marks,
        ),
        DataTable("How well a Weibull follows the source", header, rows),
    ]


def two_phase_blocks(summary: LifeSummary) -> list[Block]:
    method = summary["two_phase"]
    title = axis("Scale", summary["time_unit"])
    scales = method["modified_mle"]
    ends = method["prior_range"]
    figures = {
        "Modified MLE, first phase (the prior's lower end)": scales["phase_1"],
        "Modified MLE, second phase": scales["phase_2"],
        "Modified MLE, both phases pooled": scales["pooled"],
        "The similar part": method["similar_scale"],
        f"The prior's upper end, at a weight of {method['weight']:g}": ends[1],
    }
    weights, value, lower, upper = (
        [row[key] for row in method["sensitivity"]] for key in ("weight", "value", "lower", "upper")
    )
    series = [Series("Posterior mean", weights, value, lower=lower, upper=upper)]
    # These are steps of a calculation, to check it by, so they keep their digits.
    rows = [[name, number(scale)] for name, scale in figures.items()]
    rows.append(["Posterior mean", str(figure(summary["parameters"]["scale"]))])
    marks = [(method["weight"], "chosen")]
    return [
        Heading("The two-phase method"),
        DataTable(f"Estimates of the scale (α = {method['alpha']:g})", ["Estimate", title], rows),
        Chart("How the weight moves the scale", "Weight on the second phase", title, series, x_marks=marks),
    ]


def sampler_blocks(summary: LifeSummary, details: LifeDetails) -> list[Block]:
    run = summary["mcmc"]
    trace = details["trace"]
    titles = {"scale": axis("Scale", summary["time_unit"]), "shape": "Shape"}
    rows, charts = [], []
    for name, found, exact in (
        ("scale", run["scale"], summary["scale"]),
        ("shape", run.get("shape"), summary["shape"]),
    ):
        if found is None:
            continue
        error = found["standard_error"]
        sampled = f"{within_error(found['mean'], error)} ± {rough(error)}"
        diagnostics = [number(found["r_hat"]), rough(found["effective_size"])]
        rows.append([titles[name], within_error(exact, error), sampled, *diagnostics])
        series = [Series(f"Chain {k}", trace["draw"], chain) for k, chain in enumerate(trace[name], 1)]
        title = f"Trace of the {name}, thinned"
        if len(series) < run["chains"]:
            title += f", the first {len(series)} chains"
        charts.append(Chart(title, "Draw", titles[name], series, log_y=True))
    caption = f"{run['chains']} chains of {run['draws']:,} draws; {percent(run['acceptance_rate'])} accepted"
    header = ["Parameter", "Quadrature", "Sampled mean ± error", "R-hat", "Effective size"]
    return [DataTable(caption, header, rows), *charts]
