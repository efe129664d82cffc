"""Hold the figures that the manual quotes to what a run wrote."""

import csv
import json
import re

from tests.support import CHECKOUT

DOCS = CHECKOUT / "docs"
_NUMBER = r"\d[\d,]*(?:\.\d+)?"


def section(page, heading):
    return (DOCS / f"{page}.md").read_text(encoding="utf-8").split(f"\n## {heading}\n")[1].split("\n## ")[0]


def misquoted(text, reports, column=0):
    """The cells of the text's tables that differ from summary.json or rul.csv in the folder `reports`.

    A table with a `Key` quotes the summary in its `column` of values, and one of units quotes rul.csv.
    """
    pairs = []
    for table in re.findall(r"(?:^\|.*\n)+", text, re.MULTILINE):
        header, _, *rows = (
            [cell.strip(" `") for cell in line.split("|")[1:-1]] for line in table.splitlines()
        )
        if header[:2] == ["Figure", "Key"]:
            summary = json.loads((reports / "summary.json").read_text(encoding="utf-8"))
            for row in rows:
                interval = re.findall(_NUMBER, row[-1]) if header[-1].endswith("interval") else []
                quoted = [row[2 + column], *interval]
                pairs += zip(quoted, _figures(summary, row[1])[: len(quoted)], strict=True)
        elif header[0] == "unit":
            lines = (reports / "rul.csv").read_text(encoding="utf-8").splitlines()
            units = {unit["unit"]: unit for unit in csv.DictReader(lines)}
            pairs += [
                (cell, units[row[0]][name]) for row in rows for name, cell in zip(header, row, strict=True)
            ]
    assert pairs
    return [(quoted, found) for quoted, found in pairs if not _agrees(quoted, found)]


def _figures(summary, path):
    """The value at a path such as `stages[3].fused_lower`, and its limits if it has any."""
    *steps, key = (int(step) if step.isdigit() else step for step in re.findall(r"\w+", path))
    for step in steps:
        summary = summary[step]
    found = summary[key]
    if isinstance(found, dict):
        value = next(found[name] for name in ("value", "expected", "mean") if name in found)
        return [value, found["lower"], found["upper"]]
    if isinstance(key, int):
        return [found]
    return [
        found,
        *summary.get(f"{key}_interval", [summary.get(f"{key}_lower"), summary.get(f"{key}_upper")]),
    ]


def _agrees(quoted, found):
    """To the last digit quoted, as limits are rounded outward. Trailing zeros may hide up to a seventh."""
    if not re.fullmatch(_NUMBER, quoted):
        return quoted == found
    whole, _, decimals = quoted.replace(",", "").partition(".")
    value, zeros = float(f"{whole}.{decimals}"), len(whole) - len(whole.rstrip("0"))
    digit = 10.0 ** -len(decimals) if decimals else max(1, min(10**zeros, value / 7))
    return abs(float(found) - value) < digit
