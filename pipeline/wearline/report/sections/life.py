"""The report's section for a life study."""

import math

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
from wearline.report.formats import axis, curve_series, number, percent, reliability, span
from wearline.results.common import CurvePoint, Figure
from wearline.results.life import BLife, LifeDetails, LifeSummary, PlanSummary, ProbabilityPlot

_METHODS = {
    "mle": "A Weibull was fitted by maximum likelihood, with likelihood-ratio intervals.",
    "known_shape": "The Weibull shape is taken as known, and the scale fitted by maximum likelihood.",
    "modified_mle": "The Weibull shape is taken as known, and the scale is the modified MLE, a lower limit.",
    "bayes": "The prior and the tests were combined by Bayes' rule. Reliability is the posterior mean.",
}
_NAMES = {"mle": "Weibull", "known_shape": "Weibull", "modified_mle": "Lower limit", "bayes": "Posterior"}
_PAPER_TICKS = (1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.03, 0.1, 0.3, 0.632, 0.9, 0.99)


def build(summary: LifeSummary, details: LifeDetails) -> Section:
    warnings, unit = details["warnings"], summary["time_unit"]
    blocks: list[Block] = [
        _cards(summary),
        Warnings(warnings["estimate"] + warnings["figures"]),
        Text(f"{_evidence(summary).capitalize()}. {_METHODS[summary['method']]}"),
        _reliability_chart(summary, details),
    ]
    if "probability_plot" in details:
        blocks.append(_probability_plot(details["probability_plot"], unit))
    blocks += [_comparison(summary), Warnings(warnings["prior"])]
    if "plan" in summary:
        blocks += _plan(summary["plan"], unit)
    if "source" in details["curves"]:
        blocks += _source(summary, details)
    if "two_phase" in summary:
        blocks += _two_phase(summary)
    blocks.append(Fold("B-lives", [_lives(summary)]))
    if "distributions" in summary:
        blocks.append(Fold("Other distributions", _distributions(summary)))
    if "mcmc" in summary:
        blocks.append(Fold("Metropolis–Hastings check", _sampler(summary, details)))
    return Section(_headline(summary), bool(_concerns(summary)), blocks)


def _aged(time: float | None, unit: str | None) -> str:
    return f"{number(time)} {unit}" if unit else f"age {number(time)}"


def _level(summary: LifeSummary) -> str:
    """Without a failure an interval has no upper end, which leaves a one-sided limit at a higher level."""
    confidence = summary["confidence"]
    return f"{100 * ((1 + confidence) / 2 if summary['method'] == 'modified_mle' else confidence):g} %"


def _evidence(summary: LifeSummary) -> str:
    phase = " of the second phase" if "two_phase" in summary else ""
    return f"{summary['failures'] or 'none'} of {summary['units']:,} units{phase} failed"


def _main_row(summary: LifeSummary) -> CurvePoint:
    """The planned age if it is reported, else the first after 0."""
    rows, planned = summary["reliability"], summary.get("plan", {}).get("time")
    return min(rows, key=lambda row: (row["time"] != planned, row["time"] == 0))


def _concerns(summary: LifeSummary) -> list[str]:
    prior, plan, found = summary.get("prior", {}), summary.get("plan"), []
    if prior.get("conflicts"):
        capped = "two_phase" in summary
        found.append("The prior caps the result." if capped else "The tests conflict with the prior.")
    if prior.get("shares_data"):
        found.append("The same data are counted twice.")
    if any(row["missed"] for row in prior.get("source_fit", {}).get("rows", ())):
        found.append("A Weibull fits the source curve poorly.")
    if summary["method"] == "mle" and summary["failures"] < 5:
        found.append("So few failures give only a rough fit.")
    if plan and (needed := plan.get("with_prior", plan["without_prior"])) != 0:
        target = f"Showing {plan['reliability']:g} at age {number(plan['time'])}"
        tests = (
            f"takes {needed:,} more test{'s' * (needed > 1)} without failure" if needed else "is out of reach"
        )
        found.append(f"{target} {tests}.")
    return found


def _headline(summary: LifeSummary) -> str:
    row = _main_row(summary)
    result = _with_limits(row)
    if summary["method"] == "modified_mle":
        result = f"at least {reliability(row['value'])} at {100 * (1 - summary['alpha']):g} % confidence"
    source = f", with {summary['prior']['from']} as the prior" if "from" in summary.get("prior", {}) else ""
    age = _aged(row["time"], summary["time_unit"])
    lead = f"Reliability at {age} is {result}{source}; {_evidence(summary)}."
    return " ".join([lead, *_concerns(summary)])


def _range(interval: Figure) -> str:
    if interval["upper"] is None:
        return f"{number(interval['lower'])} or more"
    return span(interval["lower"], interval["upper"])


def _reliability_range(row: CurvePoint) -> str:
    if row["upper"] == 1:
        return f"{reliability(row['lower'])} or more"
    return span(row["lower"], row["upper"], reliability)


def _life_range(life: BLife) -> str:
    return _range(life) + ("; extrapolated" if life["extrapolated"] else "")


def _cards(summary: LifeSummary) -> Figures:
    row, unit, level = _main_row(summary), summary["time_unit"], _level(summary)
    shape, scale = summary["parameters"]["shape"], summary["parameters"]["scale"]
    least = "≥ " if summary["method"] == "modified_mle" else ""
    cards = [
        (
            f"Reliability at {_aged(row['time'], unit)}",
            least + reliability(row["value"]),
            f"{level}: {_reliability_range(row)}",
        ),
        *(
            (axis("B10 life", unit), least + number(life["value"]), f"{level}: {_life_range(life)}")
            for life in summary["b_lives"]
            if life["percent"] == 10
        ),
        (
            "Shape",
            number(shape["value"]),
            "stated" if shape["lower"] == shape["upper"] else f"{level}: {_range(shape)}",
        ),
        (axis("Scale", unit), least + number(scale["value"], 5), f"{level}: {_range(scale)}"),
    ]
    return Figures(cards)


def _alone_name(summary: LifeSummary) -> str:
    alone = summary["tests_alone"]
    return "Tests alone, lower limit" if alone and alone["method"] == "modified_mle" else "Tests alone"


def _dashed(name: str, rows: list[CurvePoint], colour: int) -> Series:
    return Series(
        name, [row["time"] for row in rows], [row["value"] for row in rows], "dashed", colour=colour
    )


def _reliability_chart(summary: LifeSummary, details: LifeDetails) -> Chart:
    curves = details["curves"]
    series = [curve_series(_NAMES[summary["method"]], curves["estimate"], 0)]
    if "prior" in curves:
        series.append(curve_series("Prior", curves["prior"], 1))
    if "tests_alone" in curves:
        series.append(_dashed(_alone_name(summary), curves["tests_alone"], 2))
    title = f"Reliability, with {_level(summary)} bands"
    marks = [(summary["longest_time"], "tests end")]
    return Chart(title, axis("Age", summary["time_unit"]), "Reliability", series, x_marks=marks)


def _probability_plot(plot: ProbabilityPlot, unit: str | None) -> Chart:
    points, line = plot["points"], plot["line"]
    series = [
        Series("Weibull", line["time"], line["log_hazard"], lower=line["lower"], upper=line["upper"]),
        Series("Failures", points["time"], points["log_hazard"], "points", colour=2),
    ]
    ticks = [(math.log(-math.log1p(-share)), f"{100 * share:g} %") for share in _PAPER_TICKS]
    shown = (min(points["log_hazard"]) - 1.5, max(points["log_hazard"]) + 1.5)
    title, x_title = "Weibull probability plot", axis("Age", unit)
    return Chart(title, x_title, "Share failed", series, log_x=True, y_range=shown, y_ticks=ticks)


def _with_limits(row: CurvePoint) -> str:
    return f"{reliability(row['value'])} ({_reliability_range(row)})"


def _side_by_side(caption: str, columns: dict[str, list[CurvePoint]], summary: LifeSummary) -> Table:
    rows = [
        [number(cells[0]["time"]), *map(_with_limits, cells)] for cells in zip(*columns.values(), strict=True)
    ]
    caption = f"{caption}, with {_level(summary)} intervals"
    return Table(caption, [axis("Age", summary["time_unit"]), *columns], rows)


def _comparison(summary: LifeSummary) -> Table:
    columns, alone = {_NAMES[summary["method"]]: summary["reliability"]}, summary.get("tests_alone")
    if "reliability" in summary.get("prior", {}):
        columns["Prior"] = summary["prior"]["reliability"]
    if alone:
        shape = "" if alone["method"] == "mle" else f" (shape {number(alone['shape'], 3)})"
        columns[_alone_name(summary) + shape] = alone["reliability"]
    return _side_by_side("Reliability", columns, summary)


def _lives(summary: LifeSummary) -> Table:
    header = ["Failed", axis("Age", summary["time_unit"]), f"{_level(summary)} interval"]
    least = "≥ " if summary["method"] == "modified_mle" else ""
    rows = [[f"{b['percent']:g} %", least + number(b["value"]), _life_range(b)] for b in summary["b_lives"]]
    return Table("The age by which a share of units has failed", header, rows)


def _plan(plan: PlanSummary, unit: str | None) -> list[Block]:
    shape = f"taking the shape as {number(plan['shape'], 3)}" if plan["shape"] else "the shape being unknown"
    needed = {"With the prior": plan["with_prior"]} if "with_prior" in plan else {}
    needed[f"Tests alone, {shape}"] = plan["without_prior"]
    words = {None: "out of reach", 0: "none: already shown"}
    rows = [[label, words.get(tests) or f"{tests:,}"] for label, tests in needed.items()]
    caption = (
        f"To show {plan['reliability']:g} at {_aged(plan['time'], unit)} with {100 * plan['confidence']:g} % "
        f"confidence, testing each unit to {_aged(plan['test_length'], unit)}"
    )
    blocks: list[Block] = [Table(caption, ["Basis", "More tests, all without failure"], rows)]
    if plan["without_prior"] is not None and plan.get("with_prior", 0) not in range(
        plan["without_prior"] + 1
    ):
        blocks.append(Text("The prior is less hopeful than the tests so far, so it asks for more."))
    return [Heading("Tests still needed"), *blocks]


def _source(summary: LifeSummary, details: LifeDetails) -> list[Block]:
    prior, unit, curves = summary["prior"], summary["time_unit"], details["curves"]
    match, link = prior["source_fit"], prior["from"]
    discount = f" {percent(prior['discount'])} of its information was set aside." if prior["discount"] else ""
    text = (
        f"A Weibull was fitted to each draw of the curve of {link}, from {_aged(match['window'][0], unit)} "
        f"to {_aged(match['window'][1], unit)}. There the median Weibull (shape {number(match['shape'], 3)}, "
        f"scale {number(match['scale'])}) stays within {number(match['largest_gap'], 2)} of the median "
        f"draw's reliability, and the misfit is added to the prior's spread.{discount} The prior "
        "averages over the source's uncertainty, so it can lie below the source's best estimate."
    )
    series = [curve_series(link, curves["source"], 3), curve_series("Prior", curves["prior"], 1)]
    marks = [(time, name) for time, name in zip(match["window"], ("from", "to"), strict=True)]
    marks = [mark for mark in marks if mark[0] <= curves["prior"][-1]["time"]]
    rows = [
        [
            number(row["time"]),
            _with_limits(row),
            reliability(row["weibull"]),
            "poor" if row["missed"] else "good",
        ]
        for row in match["rows"]
    ]
    header = [axis("Age", unit), "Source's median draw (90 % range)", "Median Weibull", "Fit"]
    return [
        Heading(f"The prior from {link}"),
        Text(text),
        Warnings(details["warnings"]["source"]),
        Chart(
            "The source curve and the prior made from it",
            axis("Age", unit),
            "Reliability",
            series,
            x_marks=marks,
        ),
        Table("How well a Weibull follows the source", header, rows),
    ]


def _two_phase(summary: LifeSummary) -> list[Block]:
    method, title = summary["two_phase"], axis("Scale", summary["time_unit"])
    scales, ends = method["modified_mle"], method["prior_range"]
    figures = {
        "Modified MLE, first phase (the prior's lower end)": scales["phase_1"],
        "Modified MLE, second phase": scales["phase_2"],
        "Modified MLE, both phases pooled": scales["pooled"],
        "The similar part": method["similar_scale"],
        f"The prior's upper end, at a weight of {method['weight']:g}": ends[1],
        "Posterior mean": summary["scale"],
    }
    weights, value, lower, upper = (
        [row[key] for row in method["sensitivity"]] for key in ("weight", "value", "lower", "upper")
    )
    series = [Series("Posterior mean", weights, value, lower=lower, upper=upper)]
    rows = [[name, number(scale, 5)] for name, scale in figures.items()]
    marks = [(method["weight"], "chosen")]
    return [
        Heading("The two-phase method"),
        Table(f"Estimates of the scale (α = {method['alpha']:g})", ["Estimate", title], rows),
        Chart("How the weight moves the scale", "Weight on the second phase", title, series, x_marks=marks),
    ]


def _distributions(summary: LifeSummary) -> list[Block]:
    fits = {name.capitalize(): fit for name, fit in summary["distributions"].items()}
    best = min(fit["aic"] for fit in fits.values())
    rows = [
        [
            name,
            ", ".join(f"{key} {number(value)}" for key, value in fit["parameters"].items()),
            f"{fit['aic'] - best:.1f}",
        ]
        for name, fit in fits.items()
    ]
    caption = "An AIC within about 2 of the best fits as well; over 6 fits clearly worse"
    return [
        Table(caption, ["Distribution", "Parameters", "AIC above the best"], rows),
        _side_by_side("Reliability", {name: fit["reliability"] for name, fit in fits.items()}, summary),
    ]


def _sampler(summary: LifeSummary, details: LifeDetails) -> list[Block]:
    run, trace = summary["mcmc"], details["trace"]
    titles = {"scale": axis("Scale", summary["time_unit"]), "shape": "Shape"}
    rows, charts = [], []
    for name, found, exact in (
        ("scale", run["scale"], summary["scale"]),
        ("shape", run.get("shape"), summary["shape"]),
    ):
        if found is None:
            continue
        sampled = f"{number(found['mean'], 5)} ± {number(found['standard_error'], 2)}"
        diagnostics = [number(found["r_hat"]), number(found["effective_size"], 3)]
        rows.append([titles[name], number(exact, 5), sampled, *diagnostics])
        series = [Series(f"Chain {k}", trace["draw"], chain) for k, chain in enumerate(trace[name], 1)]
        charts.append(Chart(f"Trace of the {name}, thinned", "Draw", titles[name], series, log_y=True))
    caption = f"{run['chains']} chains of {run['draws']:,} draws; {percent(run['acceptance_rate'])} accepted"
    header = ["Parameter", "Quadrature", "Sampled mean ± error", "R-hat", "Effective size"]
    return [Table(caption, header, rows), Warnings(details["warnings"]["mcmc"]), *charts]
