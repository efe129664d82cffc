"""The report's section for a wear study."""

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
    curve_table,
    estimate,
    number,
    percent,
)
from wearline.report.notices import doubted
from wearline.report.sections.wear_feature import (
    backtest_chart,
    feature_blocks,
    model_in_words,
    observed,
    readings_chart,
    reliability_chart,
)
from wearline.results.common import Figure
from wearline.results.wear import FeatureSummary, WearDetails, WearSummary

_NEVER = "never"  # stands for a time that is not reached
_FIRST_UNITS = 12  # in view; the others are folded away
_MOST_UNITS = 1000  # rul.csv has all
_MOST_CURVES = 7  # of features in one chart, which has eight colours
_MOST_BACKTESTS = 4  # charts, for the features with the largest errors


def build(summary: WearSummary, details: WearDetails) -> ReportSection:
    features = summary["features"]
    unit = summary["time_unit"]
    confidence = summary["confidence"]
    blocks: list[Block] = [_figures(summary)]
    if stress := summary["stress"]:
        law = "Arrhenius" if stress["law"] == "arrhenius" else stress["law"]
        blocks.append(Text(f"All results are for {_in_use(summary)}, by the {law} law."))
    title = "Reliability, all features in series" if len(features) > 1 else "Reliability"
    blocks += [
        _overview(title, summary, details),
        readings_chart(summary["limiting_feature"], summary, details),
        curve_table(title, summary["reliability"], unit, confidence),
        *_units(summary),
        *_models(summary),
        *_backtests(summary, details),
        Heading("Readings and fits"),
    ]
    for name, feature in features.items():
        blocks.append(Fold(f"{name}: {model_in_words(feature)}", feature_blocks(name, summary, details)))
    beyond = sum(row["beyond_limit"] for row in summary["units"])
    headline = _headline(summary, beyond)
    critical = [each for each in summary["notices"] if each["rank"] == "critical"]
    if any(not each["key"] for each in critical):
        headline = f"Do not rely on this: the data contradict the model. {headline}"
    elif critical:
        headline = f"Do not rely on this until the question on `{critical[0]['key']}` is settled. {headline}"
    return ReportSection(headline, bool(beyond) or doubted(summary), blocks)


def _in_use(summary: WearSummary) -> str:
    stress = summary["stress"]
    return f"{stress['column']} = {number(float(stress['use']))}" if stress else ""


def _life(life: Figure) -> Rounded:
    return estimate(life["value"], life["lower"], life["upper"], _NEVER)


def _deadline(time: float | None, later: float | None) -> str:
    """Rounded down, to the digit that the gap to a later limit supports."""
    return estimate(time, time, later if later != time else None, _NEVER).lower


def _with_unit(time: str, summary: WearSummary) -> str:
    return time if time == _NEVER else f"{time} {summary['time_unit'] or ''}".strip()


def _interval(life: Figure, summary: WearSummary) -> str:
    span = _life(life).span
    return f"{100 * summary['confidence']:g} % interval {span}" if span else "also at the interval's ends"


def _headline(summary: WearSummary, beyond: int) -> str:
    life = max(summary["reliable_life"], key=lambda row: row["level"])
    share = f"{100 * life['level']:g} %"
    subject = f"At {_in_use(summary)}, reliability" if summary["stress"] else "Reliability"
    if life["value"] is None:
        text = f"{subject} is not expected to fall to {share} ({_interval(life, summary)})."
    elif life["value"] == 0:
        text = f"{subject} is below {share} from the start: too many units are beyond a limit when new."
    else:
        subject = f"At {_in_use(summary)}, {share}" if summary["stress"] else share
        length = _with_unit(_life(life).value, summary)
        text = f"{subject} of units stay within limits for {length} ({_interval(life, summary)})."
    if len(summary["features"]) > 1:
        text += f" {summary['limiting_feature']} is the limiting feature."
    if beyond:
        verb = "is" if beyond == 1 else "are"
        text += f" {beyond} of {len(summary['units'])} measured units {verb} beyond a limit."
    return text


def _figures(summary: WearSummary) -> Figures:
    mean = summary["mean_life"]
    inspection = summary["next_inspection"]
    lives: list[tuple[str, Figure]] = [
        (f"Life at {100 * row['level']:g} % reliability", row) for row in summary["reliable_life"]
    ]
    lives += [
        ("Median life", summary["median_life"]),
        (f"Mean life up to {_with_unit(number(mean['horizon']), summary)}", mean),
    ]
    cards = [
        (label, _with_unit(_life(life).value, summary), _interval(life, summary)) for label, life in lives
    ]
    if mean["infinite"]:
        cards[-1] = (*cards[-1][:2], f"{cards[-1][2]}; without a horizon it is infinite")
    risk = f"{100 * inspection['risk']:g} % risk of passing a limit by then, uncertainty included"
    first = _deadline(inspection["new_unit"], summary["median_life"]["upper"])
    return Figures([*cards, ("Inspect a new unit by", _with_unit(first, summary), risk)])


def _overview(title: str, summary: WearSummary, details: WearDetails) -> Chart:
    series = [curve_series(f"Estimate with {100 * summary['confidence']:g} % band", details["curve"])]
    if len(details["features"]) == 1:
        series += observed(*details["features"].values())
    else:
        plots = details["features"]
        weakest = sorted(plots, key=lambda name: plots[name]["curve"][-1]["value"])[:_MOST_CURVES]
        if len(weakest) < len(plots):
            title += f", with the {len(weakest)} weakest of {len(plots)}"
        for name in sorted(weakest):
            line = curve_series(name, plots[name]["curve"])
            series.append(Series(name, line.x, line.y, "dashed"))
    return reliability_chart(title, series, summary)


def _models(summary: WearSummary) -> list[Block]:
    features = summary["features"]
    if len(features) == 1:
        [(name, feature)] = features.items()
        text = f"A unit fails when {name} is {_fails(feature)}. The model is {model_in_words(feature)}."
        if len(feature["comparison"]) > 1:
            text += f" {feature['reason']}"
        return [Heading("The model"), Text(text)]
    reasons: dict[str, list[str]] = {}
    for name, feature in features.items():
        if len(feature["comparison"]) > 1:
            reasons.setdefault(f"{model_in_words(feature)}. {feature['reason']}", []).append(name)
    texts = [Text(f"Chosen for {', '.join(names)}: {reason}") for reason, names in reasons.items()]
    return [Heading("Features"), *texts, _feature_table(summary)]


def _fails(feature: FeatureSummary) -> str:
    sides = {"lower": "below", "upper": "above"}
    return " or ".join(f"{sides[side]} {number(feature['limits'][side], 6)}" for side in feature["watched"])


def _feature_table(summary: WearSummary) -> DataTable:
    levels = [f"Life at {100 * row['level']:g} %" for row in summary["reliable_life"]]
    rows = []
    for name, feature in summary["features"].items():
        lives = [*feature["reliable_life"], feature["median_life"]]
        cells = [str(_life(life)) for life in lives]
        rows.append([name, _fails(feature), feature["model"], str(feature["unit_count"]), *cells])
    caption = f"{axis('Lives', summary['time_unit'])}, with {100 * summary['confidence']:g} % intervals"
    return DataTable(caption, ["Feature", "Fails", "Model", "Units", *levels, "Median life"], rows)


def _backtests(summary: WearSummary, details: WearDetails) -> list[Block]:
    tested = {
        name: each["backtest"] for name, each in summary["features"].items() if each["backtest"]["tested"]
    }
    if not tested:
        return []
    worst = sorted(tested, key=lambda name: -tested[name]["life_factors"][1])[:_MOST_BACKTESTS]
    texts = [Text(f"{name}: {each['statement']}") for name, each in tested.items()]
    if len(worst) < len(tested):
        texts.append(Text(f"The charts show the {len(worst)} features with the largest errors."))
    return [
        Heading("How far the forecasts can be trusted"),
        *texts,
        *(backtest_chart(name, details) for name in worst),
    ]


def _units(summary: WearSummary) -> list[Block]:
    units = summary["units"]
    unit = summary["time_unit"]
    if not units:
        return [Text("Each unit was read only once, so none has a forecast of its own.")]
    horizons = [key for key in units[0] if key.startswith("p_fail_")]
    header = ["Unit", "Last read at", "Inspect within", "Median remaining life", "90 % interval"]
    header += [f"Fails within {key.removeprefix('p_fail_')}" for key in horizons]
    rows = []
    for row in units[:_MOST_UNITS]:
        due = "beyond a limit" if row["beyond_limit"] else _deadline(row["next_inspection"], row["rul_q95"])
        left = estimate(row["rul_median"], row["rul_q05"], row["rul_q95"], _NEVER)
        chances = [percent(row[key]) for key in horizons]
        rows.append([row["unit"], number(row["time"], 6), due, left.value, left.span or MISSING, *chances])
    if len(summary["features"]) > 1:
        header.append("Limited by")
        rows = [[*cells, row["limiting_feature"]] for cells, row in zip(rows, units, strict=False)]
    text = (
        "Each forecast uses the unit's own readings and counts from the last one. Inspecting in time "
        f"holds the risk of passing a limit unseen to {100 * summary['next_inspection']['risk']:g} %."
    )
    if summary["stress"]:
        text += f" Each was last read at its own stress, and is forecast at {_in_use(summary)}."
    caption = f"Most urgent first; times are in {unit}" if unit else "Most urgent first"
    shown = _FIRST_UNITS if len(rows) > 2 * _FIRST_UNITS else len(rows)
    blocks: list[Block] = [Heading("Measured units"), Text(text), DataTable(caption, header, rows[:shown])]
    if rest := rows[shown:]:
        blocks.append(Fold(f"The next {len(rest)} of {len(units)} units", [DataTable(caption, header, rest)]))
    return blocks
