"""How well a fleet's forecasts did on units that the model never saw."""

from typing import Any

from wearline.report.blocks import Block, Chart, Fold, Heading, Series, Table, Text, Warnings
from wearline.report.formats import axis, number, percent, span

_MODELS = {"path": "Path model alone", "mean_variance": "Mean/variance model", "age_only": "Age alone"}


def build(summary: dict[str, Any], details: dict[str, Any]) -> list[Block]:
    validation, unit, cap = summary["validation"], summary["time_unit"], summary["rul_cap"]
    capping = f" Capped scores limit both forecast and truth to {number(cap)}." if cap else ""
    blocks: list[Block] = [
        Heading("How far to trust it"),
        Text(
            f"{validation['units']:,} failed training units were held out in {validation['folds']} folds, "
            "cut at 10 to 98 % of their lives, and forecast by a model that never saw them. The 90 % "
            f"intervals held {percent(validation['coverage_90'])} of the true lives. For RMSE and CRPS "
            f"lower is better, and brackets hold 90 % intervals.{capping}"
        ),
        Warnings(details["warnings"]["validation"]),
        _table("Cross-validation", validation, cap),
    ]
    if "test" in summary:
        blocks.append(
            _table(f"Test: {summary['test']['units']:,} units with known truth", summary["test"], cap)
        )
    horizon = validation["prognostic_horizon"]
    steps = validation["alpha_lambda"]
    return [
        *blocks,
        _scatter(details["scatter"], "test" in summary, unit),
        _diagram(validation["p_fail"]),
        Fold(
            "Accuracy through life",
            [
                Table(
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
                            span(row["from"], row["to"], _short),
                            f"{row['forecasts']:,}",
                            *(f"{100 * row[key]:.0f} %" for key in ("coverage_90", "failed_early")),
                            *(_short(row[key]) for key in ("width_90", "rmse")),
                        ]
                        for row in validation["by_remaining_life"]
                    ],
                ),
                Text(
                    f"Prognostic horizon: the forecast comes within {percent(horizon['band'])} of the whole "
                    f"life, and stays there, a median {_short(horizon['median'])} {unit or 'time units'} "
                    f"before failure ({span(horizon['q10'], horizon['q90'], _short)} for eight units in "
                    "ten)."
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


def _short(value: float | None) -> str:
    return number(value, 3)


def _table(caption: str, scores: dict[str, Any], cap: float | None) -> Table:
    def estimate(row: dict[str, Any], key: str) -> str:
        lower, upper = row[f"{key}_interval"]
        return f"{_short(row[key])} ({span(lower, upper, _short)})"

    capped = ", capped" if cap else ""
    errors = {"rmse": f"RMSE{capped}"} | ({"rmse_raw": "RMSE, raw"} if cap else {})
    models = {"This model": scores} | {title: scores["baselines"][key] for key, title in _MODELS.items()}
    return Table(
        caption,
        [
            "Forecast",
            *errors.values(),
            f"CRPS{capped}",
            "NASA score",
            "In the 90 % interval",
            f"Its width{capped}",
        ],
        [
            [
                title,
                *(estimate(row, key) for key in (*errors, "crps")),
                _short(row["nasa_score"]),
                f"{100 * row['coverage_90']:.0f} %",
                _short(row["width_90"]),
            ]
            for title, row in models.items()
        ],
    )


def _scatter(points: dict[str, Any], tested: bool, unit: str | None) -> Chart:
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


def _diagram(horizons: list[dict[str, Any]]) -> Chart:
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
        "Do the failure probabilities come true? Cross-validation, 90 % intervals",
        "Forecast chance of failure (%)",
        "Share that failed (%)",
        [*series, Series("Perfect", [0, 100], [0, 100], "dashed", colour=7)],
    )
