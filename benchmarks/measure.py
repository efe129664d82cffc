"""What the benchmarks share."""

import os
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from unittest.mock import patch

from threadpoolctl import threadpool_limits


@dataclass(frozen=True)
class Row:
    """One measurement, against its target if it has one."""

    name: str
    value: float
    unit: str
    at_least: float | None = None
    at_most: float | None = None
    detail: str = ""

    @property
    def met(self) -> bool:
        low_ok = self.at_least is None or self.value >= self.at_least
        return low_ok and (self.at_most is None or self.value <= self.at_most)


class Skipped(Exception):
    """A benchmark lacks its data or its peers."""


def best_time(work: Callable[[], object], repeats: int = 3) -> float:
    """The shortest of `repeats` runs, in seconds."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - start)
    return min(seconds)


@dataclass(frozen=True)
class Race:
    """The seconds of two calls, made in turn so that a change in the machine's speed falls on both."""

    ours: list[float]
    theirs: list[float]

    @classmethod
    def of(cls, ours: Callable[[], object], theirs: Callable[[], object], rounds: int = 7) -> "Race":
        with warnings.catch_warnings(action="ignore"):  # the peers'
            pairs = [(best_time(ours, 1), best_time(theirs, 1)) for _ in range(rounds + 1)]
        return cls(*map(list, zip(*pairs[1:], strict=True)))  # the first round pays for imports

    def faster(self, name: str, at_least: float | None = None, detail: str = "") -> Row:
        """How many times faster ours is."""
        ratios = [theirs / ours for ours, theirs in zip(self.ours, self.theirs, strict=True)]
        return Row(name, median(ratios), "×", at_least=at_least, detail=self._detail(ratios, detail))

    def slower(self, name: str, peer: str, at_most: float | None = None, detail: str = "") -> Row:
        """How many times the peer's time ours takes."""
        ratios = [ours / theirs for ours, theirs in zip(self.ours, self.theirs, strict=True)]
        return Row(name, median(ratios), f"× {peer}", at_most=at_most, detail=self._detail(ratios, detail))

    def _detail(self, ratios: list[float], more: str) -> str:
        spread = f"{figure(min(ratios))}–{figure(max(ratios))} over {len(ratios)} rounds"
        times = f"{_duration(median(self.ours))} against {_duration(median(self.theirs))}"
        return "; ".join(filter(None, [spread, times, more]))


def figure(value: float, digits: int = 2) -> str:
    return f"{float(f'{value:.{digits}g}'):,g}"


def _duration(seconds: float) -> str:
    return f"{figure(seconds)} s" if seconds >= 1 else f"{figure(1000 * seconds)} ms"


@contextmanager
def one_thread() -> Iterator[None]:
    """For Wearline's own threads, and for the libraries under it and under its peers."""
    with patch.dict(os.environ, OMP_NUM_THREADS="1"), threadpool_limits(1):
        yield


def reference_data() -> Path:
    folder = os.environ.get("WEARLINE_REFERENCE_DATA")
    if not folder:
        raise Skipped("set WEARLINE_REFERENCE_DATA to the folder of public reference data")
    return Path(folder).resolve()


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(cells)} |" for cells in (header, ["---"] * len(header), *rows))
