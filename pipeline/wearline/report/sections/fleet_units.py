"""A fleet's units in service: all at a glance, in a table, and one by one. assets/units.js draws them."""

from typing import Any

from wearline.report.blocks import Block, Heading, Text, Units
from wearline.report.formats import axis, number, percent
from wearline.report.sections import fleet_evidence
from wearline.results.fleets import FleetSummary, UnitDetails

_SPOKEN = ("fault_mode_probability", "drivers", "lower_bounds")  # needed beside the table's columns


def build(summary: FleetSummary, details: UnitDetails) -> list[Block]:
    table = details["table"]
    unit = summary["time_unit"]
    outlook = summary["expected_failures"]
    horizons: list[dict[str, Any]] = [
        {"key": key, "time": each["horizon"], "text": number(each["horizon"])}
        for key, each in zip(details["probability_columns"], outlook, strict=False)
    ]
    columns = [
        ("unit", "Unit", "text"),
        ("time", "Age", "exact"),
        *((each["key"], f"Fails within {each['text']}", "percent") for each in horizons),
        ("rul_median", "Life left, median", "life"),
        ("rul_q05", "Life left, 5\u00a0%", "life"),
        ("rul_q95", "Life left, 95\u00a0%", "life"),
        ("replace_by", "Replace by age", "deadline"),
        ("cheapest_replacement", "Cheapest at age", "deadline"),
        *([("fault_mode", "Fault mode", "text")] if len(summary["index"]["fault_modes"]) > 1 else []),
        ("flags", "Flags", "flags"),
    ]
    columns = [column for column in columns if column[0] in table]
    content = {
        "columns": [{"key": key, "title": title, "kind": kind} for key, title, kind in columns],
        "table": {key: table[key] for key in (*(key for key, _, _ in columns), *_SPOKEN)},
        "horizons": horizons,
        "urgent": horizons[first_at_risk(summary)],
        "risk": summary["risk"],
        "time_unit": unit or "time units",
        "axis": axis("Life left", unit),
        "oldest": details["oldest"],
        "flag_meanings": details["flag_meanings"],
        **fleet_evidence.build(summary, details),
    }
    return [Heading("Units in service"), Text(_scope(summary, details)), Units(content)]


def first_at_risk(summary: FleetSummary) -> int:
    """The place of the shortest horizon within which a unit is above the accepted risk, or else the last."""
    return next((at for at, each in enumerate(summary["expected_failures"]) if each["units_at_risk"]), -1)


def _scope(summary: FleetSummary, details: UnitDetails) -> str:
    listed = len(details["table"]["unit"])
    explained = len(details["evidence"])
    sentences = [
        "Riskiest first: by the early end of the 90 % interval of the life left, counted from each unit's "
        "last reading. Replacing a unit by the age in the table keeps its chance of failure below "
        f"{percent(summary['risk'])}. Select a unit, in the chart or the table, for the evidence behind its "
        "forecast."
    ]
    if listed < summary["in_service"]:
        sentences.append(f"Only the {listed:,} riskiest are shown; rul.csv has them all.")
    if explained < listed:
        sentences.append(f"The evidence is kept for the {explained} riskiest units only.")
    return " ".join(sentences)
