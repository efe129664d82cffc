"""The Aralia fault trees beside SCRAM: time, top probability, cut sets and importance.

Wearline's time is one whole `system_study` call, without Python's start-up: reading, compiling, probability,
importance and the 100 leading cut sets. SCRAM's is its whole process for the probability alone, with cut sets
cut off at order 1, as listing them all takes it far longer. Both are CPU times, the best of three.
"""

import math
import os
import shutil
import subprocess
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from xml.etree.ElementTree import Element, fromstring

import wearline
from benchmarks.measure import Row, Skipped, reference_data

LARGE = ("das9601", "edf9202", "edf9204", "edfpa14b", "edfpa14o", "edfpa15o", "elf9601")
COMPARED = ("fault_trees/aralia_chinese.xml", "fault_trees/aralia_baobab1.xml", "open_psa/baobab2_two_files")
MEASURES = {
    "CIF": "share",
    "MIF": "sensitivity",
    "RAW": "risk_achievement_worth",
    "RRW": "risk_reduction_worth",
}


def scram(model: Path, *options: str) -> bytes:
    files = sorted(model.glob("*.xml")) if model.is_dir() else [model]
    command = ["scram", "--bdd", "--probability", "true", *options, *map(str, files)]
    return subprocess.run(command, capture_output=True, check=True).stdout


def cpu_time(work: Callable[[], object]) -> float:
    """The least of three, of this process and those it starts."""
    seconds = []
    for _ in range(3):
        start = sum(os.times()[:4])
        work()
        seconds.append(sum(os.times()[:4]) - start)
    return min(seconds)


def disagreement(model: Path) -> float:
    """The largest relative difference over every mode's importance and the 1,000 leading cut sets."""
    report: Element = fromstring(scram(model, "--importance", "true"))
    summary = wearline.system_study(model, cut_sets=1000).summary()
    ours = {row["mode"]: row for row in summary["importance"]}
    pairs = [
        (ours[event.attrib["name"]][key], float(event.attrib[measure]))
        for event in report.iterfind(".//importance/basic-event")
        for measure, key in MEASURES.items()
    ]
    theirs = {
        frozenset(event.attrib["name"] for event in product): float(product.attrib["probability"])
        for product in report.iter("product")
    }
    found = summary["cut_sets"]
    pairs += [(cut["probability"], theirs.get(frozenset(cut["modes"]), math.nan)) for cut in found]
    pairs += zip((cut["probability"] for cut in found), sorted(theirs.values())[::-1][:1000], strict=True)
    return max(math.inf if math.isnan(peer) else abs(own / peer - 1) for own, peer in pairs)


def measure() -> Iterator[Row]:
    data = reference_data()
    if not shutil.which("scram"):
        raise Skipped("install SCRAM, which Debian packages as `scram`")
    trees = [*sorted(data.glob("fault_trees/*.xml")), *(data / "open_psa" / f"{name}.xml" for name in LARGE)]
    ours = [cpu_time(partial(wearline.system_study, tree)) for tree in trees]
    theirs = [cpu_time(partial(scram, tree, "--limit-order", "1")) for tree in trees]
    for tree, own, peer in zip(trees, ours, theirs, strict=True):
        yield Row(
            f"Fault tree {tree.stem}", own / peer, "× SCRAM", detail=f"{own:.2f} s against {peer:.2f} s"
        )
    detail = f"{sum(ours):.2f} s against {sum(theirs):.2f} s"
    yield Row(f"All {len(trees)} Aralia trees", sum(ours) / sum(theirs), "× SCRAM", at_most=2, detail=detail)
    for name in COMPARED:
        error = 1e6 * disagreement(data / name)
        yield Row(f"Cut sets and importance of {Path(name).stem}", error, "ppm from SCRAM", at_most=20)
