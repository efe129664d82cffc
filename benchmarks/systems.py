"""Time to compile, evaluate and rank the Aralia fault trees."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.measure import Row, best_time, reference_data
from wearline.studies.systems.open_psa import FaultTree
from wearline.system import Diagram, Mode, assess


def solve(path: Path, spread: float) -> None:
    tree = FaultTree(path)
    points = {name: tree.probability(name, None) for name in tree.structure.modes}
    modes = [Mode.from_limit(name, point, spread * point, 0.9) for name, point in points.items()]
    assess(Diagram.from_structure(tree.structure), modes)


def measure() -> Iterator[Row]:
    for path in sorted((reference_data() / "fault_trees").glob("*.xml")):
        yield Row(f"Fault tree {path.stem}, exact", best_time(partial(solve, path, 1)), "s", at_most=5)
        seconds = best_time(partial(solve, path, 3), repeats=1)
        yield Row(f"Fault tree {path.stem}, every event uncertain", seconds, "s", detail="default draws")
