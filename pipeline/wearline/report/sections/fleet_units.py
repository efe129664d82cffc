"""A fleet's table of units in service, with each unit's forecast."""

from typing import Any

from wearline.report.blocks import Chart, Series, Units
from wearline.report.formats import axis, number, percent
from wearline.results.fleets import FleetSummary, UnitDetails


def build(summary: FleetSummary, details: UnitDetails) -> Units:
    table, unit = details["table"], summary["time_unit"]
    horizons = [outlook["horizon"] for outlook in summary["expected_failures"]]
    columns = [
        ("unit", "Unit", "text"),
        ("time", "Age", "exact"),
        *(
            (key, f"Fails within {number(horizon)}", "percent")
            for key, horizon in zip(details["probability_columns"], horizons, strict=True)
        ),
        ("rul_median", "Life left, median", "number"),
        ("rul_q05", "Life left, 5\u00a0%", "number"),
        ("rul_q95", "Life left, 95\u00a0%", "number"),
        ("replace_by", "Replace by age", "deadline"),
        ("cheapest_replacement", "Cheapest at age", "deadline"),
        *([("fault_mode", "Fault mode", "text")] if len(summary["index"]["fault_modes"]) > 1 else []),
        ("flags", "Flags", "flags"),
    ]
    columns = [column for column in columns if column[0] in table]
    forecasts = [
        {
            "text": _text({key: values[row] for key, values in table.items()}, summary),
            "charts": _charts(drawing, summary["index"]["failure_level"], unit),
        }
        for row, drawing in enumerate(details["forecasts"])
    ]
    return Units(
        {
            "columns": [{"key": key, "title": title, "kind": kind} for key, title, kind in columns],
            "rows": list(zip(*(table[key] for key, _, _ in columns), strict=True)),
            "bounds": table["lower_bounds"],
            "forecasts": forecasts,
            "flag_meanings": details["flag_meanings"],
            "alarm": summary["risk"],
        }
    )


def _text(row: dict[str, Any], summary: FleetSummary) -> str:
    def life(key: str, since: float = 0) -> str:
        return ("more than " if key in row["lower_bounds"] else "") + number(row[key] - since, 3)

    about = "" if "rul_median" in row["lower_bounds"] else "about "
    left = f"{about}{life('rul_median')} {summary['time_unit'] or ''}".rstrip()
    risk, safe = percent(summary["risk"]), life("replace_by", row["time"])
    interval = f"{life('rul_q05')} to {life('rul_q95')}"
    sentences = [
        f"At age {number(row['time'], 7)} it has {left} left (90 % interval {interval}).",
        f"Its chance of failure stays below {risk} for {safe}."
        if "replace_by" in row["lower_bounds"]
        else f"Replace it within {safe} to keep the chance of failure below {risk}.",
    ]
    if len(summary["index"]["fault_modes"]) > 1:
        sentences.append(
            f"Probable fault mode: {row['fault_mode']} ({percent(row['fault_mode_probability'])})."
        )
    if row["drivers"]:
        sentences.append(f"Its index is lowered most by {row['drivers'].replace('; ', ', ')}.")
    return " ".join(sentences)


def _charts(drawing: dict[str, list[float]], failure_level: float, unit: str | None) -> list[Chart]:
    fan = Series(
        "Forecast, 90 % band",
        drawing["ahead"],
        drawing["median"],
        lower=drawing["lower"],
        upper=drawing["upper"],
    )
    zero = [0.0] * len(drawing["density"])
    return [
        Chart(
            "Health index and forecast",
            axis("Age", unit),
            "Health index (1 new, 0 failed)",
            [Series("Measured", drawing["time"], drawing["index"], "points"), fan],
            y_marks=[(failure_level, "typical level at failure")],
        ),
        Chart(
            "Remaining life",
            axis("Life left", unit),
            "Probability density (per unit of time)",
            [
                Series(
                    "Density",
                    drawing["remaining"],
                    drawing["density"],
                    lower=zero,
                    upper=drawing["density"],
                    colour=1,
                )
            ],
        ),
    ]
