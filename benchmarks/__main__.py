"""`python -m benchmarks [NAME ...] [--write]`: measure, and print each figure against its target."""

import argparse
import os
import re
import sys
from importlib import import_module
from itertools import groupby
from pathlib import Path

from benchmarks.measure import Row, Skipped, figure, markdown_table

SPEED = ("pipeline", "scoring", "reader", "scale", "cluster", "wear", "life", "systems", "growth")
STUDIES = (
    "accuracy",
    "measured_fleets",
    "indices",
    "wear_coverage",
    "wear_truths",
    "wear_measured",
    "life_coverage",
    "life_models",
    "systems_fusion",
    "systems_coverage",
    "growth_accuracy",
)
DOCS = Path(__file__).parent.parent / "docs"


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument(
        "names", nargs="*", metavar="NAME", help=f"by default {', '.join(SPEED)}; also {', '.join(STUDIES)}"
    )
    parser.add_argument("--write", action="store_true", help="put the results into the docs that show them")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - {*SPEED, *STUDIES}:
        parser.error(f"no benchmark is called {unknown.pop()}")
    os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    missed = 0
    for name in arguments.names or SPEED:
        print(f"## {name}\n", flush=True)
        try:
            results = list(import_module(f"benchmarks.{name}").measure())
        except Skipped as reason:
            print(f"Skipped: {reason}.\n")
            continue
        text = _markdown(results)
        print(text + "\n", flush=True)
        missed += sum(isinstance(row, Row) and not row.met for row in results)
        if arguments.write:
            _write(name, text)
    print(f"{missed} targets missed.")
    return int(missed > 0)


def _markdown(results: list[Row | str]) -> str:
    parts = []
    for are_rows, group in groupby(results, lambda result: isinstance(result, Row)):
        run = list(group)
        parts += (
            [markdown_table(["Measure", "Result", "Target", "Detail"], map(_cells, run))] if are_rows else run
        )
    return "\n\n".join(parts)


def _cells(row: Row) -> list[str]:
    bounds = [
        f"{sign} {bound:,g}" for sign, bound in (("≥", row.at_least), ("≤", row.at_most)) if bound is not None
    ]
    value = figure(row.value, 3)
    return [
        row.name,
        f"{value} {row.unit}".strip(),
        ", ".join(bounds) + ("" if row.met else " **missed**"),
        row.detail,
    ]


def _write(name: str, text: str) -> None:
    block = re.compile(rf"(<!-- {name} -->\n).*?(<!-- /{name} -->)", re.DOTALL)
    for page in DOCS.glob("*.md"):
        content, count = block.subn(
            lambda found: f"{found[1]}{text}\n{found[2]}", page.read_text(encoding="utf-8")
        )
        if count:
            page.write_text(content, encoding="utf-8")


if __name__ == "__main__":
    sys.exit(main())
