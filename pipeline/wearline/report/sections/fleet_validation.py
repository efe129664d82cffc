"""How well a fleet's forecasts did on units that the model never saw."""

from wearline.report.blocks import Block, Chart, DataTable, Fold, Heading, Series, Text
from wearline.report.formats import MISSING, Rounded, axis, estimate, number, percent, rough
from wearline.results.fleets import FleetDetails, FleetSummary, HorizonCheck, RivalScores, Scores, Validation


def build(summary: FleetSummary, details: FleetDetails) -> list[Block]:
    validation = summary["validation"]
    unit = summary["time_unit"]
    cap = summary["rul_cap"]
    titles = {key: each["title"] for key, each in validation["experts"].items()}
    titles["mean_variance"] = "Mean/variance model"
    capping = f" Capped scores limit both forecast and truth to {number(cap)}." if cap else ""
    if until := validation["lives_until"]:
        capping += (
            f" Few units were watched beyond age {number(until)}, so errors count lives up to that age."
        )
        if 2 * summary["training"]["failed"] < summary["training"]["units"]:
            capping += (
                " As most units have not failed, that flatters the errors and the accuracy below: go by the "
                "failures expected and observed."
            )
    blocks: list[Block] = [
        Heading("How far to trust it"),
        Text(
            f"The training units were held out in {validation['folds']} folds, and forecast throughout their "
            "service by a model that never saw them. The 90 % intervals held "
            f"{percent(validation['coverage_90'])} of the lives"
            + (
                ", counting a running unit by its chance of ending up inside."
                if summary["training"]["failed"] < summary["training"]["units"]
                else "."
            )
        ),
        *_members(validation),
        _counts(validation["p_fail"], summary["training"]["units"], unit),
        Text(
            "Errors are measured at 10 to 98 % of each life. For RMSE and CRPS lower is better, and brackets "
            f"hold 90 % intervals.{capping}"
        ),
        _table("Errors in cross-validation", validation, titles, cap),
    ]
    if "test" in summary:
        blocks.append(
            _table(f"Test: {summary['test']['units']:,} units with known truth", summary["test"], titles, cap)
        )
    horizon = validation["prognostic_horizon"]
    warning_time = estimate(horizon["median"], horizon["q10"], horizon["q90"])
    steps = validation["alpha_lambda"]
    return [
        *blocks,
        _scatter(details["scatter"], "test" in summary, unit),
        _diagram(validation["p_fail"]),
        Fold(
            "Accuracy through life",
            [
                DataTable(
                    "Calibration by forecast remaining life, in cross-validation",
                    [
                        axis("Forecast median", unit),
                        "Forecasts",
                        "In the 90 % interval",
                        "Failed before it",
                        "Width",
                        "RMSE",
                    ],
                    [
                        [
                            f"{rough(row['from'])} to {rough(row['to'])}",
                            f"{row['forecasts']:,}",
                            *(f"{100 * row[key]:.0f} %" for key in ("coverage_90", "failed_early")),
                            *(rough(row[key]) for key in ("width_90", "rmse")),
                        ]
                        for row in validation["by_remaining_life"]
                    ],
                ),
                Text(
                    f"Prognostic horizon: the forecast comes within {percent(horizon['band'])} of the whole "
                    f"life, and stays there, a median {warning_time.value} {unit or 'time units'} "
                    f"before failure ({warning_time.span or 'the same'} for eight units in ten)."
                ),
                Chart(
                    f"α-λ accuracy: forecasts within {percent(validation['alpha'])} of the true life left",
                    "Life used (%)",
                    "Forecasts (%)",
                    [
                        Series(
                            "Accuracy",
                            [100 * s["fraction"] for s in steps],
                            [100 * s["accuracy"] for s in steps],
                        )
                    ],
                    y_range=(0, 102),
                ),
            ],
        ),
    ]


def rmse(scores: Scores) -> Rounded:
    lower, upper = scores["rmse_interval"]
    return estimate(scores["rmse"], lower, upper)


def _members(validation: Validation) -> list[Block]:
    members = {each["title"]: each for each in validation["experts"].values()}
    rows = [
        [title, "left out" if "dropped" in each else _points(each["score"]), f"{100 * each['weight']:.0f} %"]
        for title, each in members.items()
    ]
    left_out: dict[str, list[str]] = {}  # by the reason
    for title, each in members.items():
        if "dropped" in each:
            left_out.setdefault(each["dropped"], []).append(title.lower())
    sentences = [f"Left out: {' and '.join(titles)}, because {why}." for why, titles in left_out.items()]
    if gain := validation.get("gain_over_age"):
        rows.append(["Together: this model", _points(validation["log_score"]), "100 %"])
        sentences.insert(
            0,
            f"Their gain in score over age alone is {estimate(gain['value'], gain['lower'], gain['upper'])}. "
            "Intervals half as wide gain about 0.8.",
        )
    caption = "The ensemble's members, weighted by how they did on held-out units"
    return [
        DataTable(caption, ["Forecast", "Log score (lower is better)", "Weight"], rows),
        Text(" ".join(sentences)),
    ]


def _points(score: float | None) -> str:
    return MISSING if score is None else f"{score:.2f}"


def _counts(horizons: list[HorizonCheck], units: int, unit: str | None) -> DataTable:
    return DataTable(
        f"Failures expected and observed, among {units:,} held-out units at random moments of their service",
        [axis("Within", unit), "Expected", "Observed", "Its 90 % interval"],
        [[number(each["horizon"]), *_expected_and_observed(each)] for each in horizons],
    )


def _expected_and_observed(check: HorizonCheck) -> list[str]:
    if check["observed"] is None:
        return [rough(check["expected"]), "none was followed so long", MISSING]
    expected, observed = (
        estimate(count, check["lower"], check["upper"]) for count in (check["expected"], check["observed"])
    )
    return [expected.value, observed.value, observed.span]


def _table(caption: str, scores: RivalScores, titles: dict[str, str], cap: float | None) -> DataTable:
    def errors_of(row: Scores) -> list[str]:
        shown = [(row["rmse"], row["rmse_interval"])]
        if cap:
            shown.append((row["rmse_raw"], row["rmse_raw_interval"]))
        shown.append((row["crps"], row["crps_interval"]))
        return [str(estimate(value, lower, upper)) for value, (lower, upper) in shown]

    capped = ", capped" if cap else ""
    models = {"This model": scores} | {
        title: scores["baselines"][key] for key, title in titles.items() if key in scores["baselines"]
    }
    return DataTable(
        caption,
        [
            "Forecast",
            f"RMSE{capped}",
            *(["RMSE, raw"] if cap else []),
            f"CRPS{capped}",
            *(["NASA score"] if cap else []),  # uncapped, it overflows in any unit but cycles
            "In the 90 % interval",
            f"Its width{capped}",
        ],
        [
            [
                title,
                *errors_of(row),
                *([rough(row["nasa_score"])] if cap else []),
                f"{100 * row['coverage_90']:.0f} %",
                rough(row["width_90"]),
            ]
            for title, row in models.items()
        ],
    )


def _scatter(points: dict[str, list[float]], tested: bool, unit: str | None) -> Chart:
    ends = [0, max(points["truth"])]
    return Chart(
        f"Forecast against truth, {'test units' if tested else 'in cross-validation'}",
        axis("True life left", unit),
        axis("Forecast", unit),
        [
            Series(
                "Median, 90 % interval",
                points["truth"],
                points["median"],
                "points",
                points["lower"],
                points["upper"],
            ),
            Series("Perfect", ends, ends, "dashed", colour=7),
        ],
    )


def _diagram(horizons: list[HorizonCheck]) -> Chart:
    def percents(bins: list[dict[str, float]], key: str) -> list[float]:
        return [100 * row[key] for row in bins]

    series = [
        Series(
            f"Within {number(each['horizon'])}",
            percents(each["bins"], "forecast"),
            percents(each["bins"], "observed"),
            "points",
            percents(each["bins"], "lower"),
            percents(each["bins"], "upper"),
        )
        for each in horizons
    ]
    return Chart(
        "Do the chances come true? Cross-validation, 90 % intervals",
        "Forecast chance of failure (%)",
        "Share that failed (%)",
        [*series, Series("Perfect", [0, 100], [0, 100], "dashed", colour=7)],
    )
