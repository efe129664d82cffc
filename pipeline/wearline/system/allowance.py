"""Where to allow for the failure that tests of the modes might have shown next.

An exact upper limit from r failures is a quantile of the distribution for r + 1. If every row of a series
gets that extra failure, the system's limit sinks with the number of rows. One is enough, laid where it does
most harm (Lindstrom and Madden). Redundant branches each need their own, so in general the
members of one minimal cut set get it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy import special

from wearline.core.arrays import Flags, Floats
from wearline.core.roots import bisect
from wearline.system.cut_sets import leading_cut_sets
from wearline.system.diagram import Diagram
from wearline.system.families import hazard_of
from wearline.system.modes import Mode

Rule = Literal["shared", "each", "jeffreys"]
_RANKED = 200  # cut sets that are tried, by each of two rankings
_MOST_PLACES = 3  # that are carried through to a limit, each at the cost of a whole set of draws
_CONTENDER = 0.2  # of the largest harm to the mean, from which a place may do most harm to a limit
_SCORES = special.ndtri((np.arange(32) + 0.5) / 32)  # over which a mode's rough mean is taken
_LEAST_SHARE = 1e-6  # of its own median that a mode without a failure keeps as its point value


@dataclass(frozen=True)
class Allowance:
    """The modes under one rule."""

    shown: list[Mode]  # with the point value and the limit that each has in the results
    placed: list[list[Mode]]  # for each place that may do most harm; the lowest of their limits holds
    hopeful: list[Mode] | None = None  # with no failure allowed for, where the rule is a bound and no belief


def allow(diagram: Diagram, modes: Sequence[Mode], rule: Rule) -> Allowance:
    """`modes` come in the diagram's order, each with a whole failure allowed for."""
    if rule == "each" or not any(map(_evidence, modes)):
        return Allowance(list(modes), [list(modes)])
    if rule == "jeffreys":
        halves = [_allowing(mode, 0.5) for mode in modes]
        return Allowance(halves, [halves])
    hopeful = [_allowing(mode, 0.0) for mode in modes]
    low = np.array([_mean(mode) for mode in hopeful])
    high = np.array([_mean(mode) for mode in modes])
    places = _places(diagram, modes, low, high)
    sources = [_evidence(mode) for mode in modes]
    raised = np.array([[source in place for place in places] for source in sources])
    harms = diagram.failure(np.where(raised, high[:, None], low[:, None])) - diagram.failure(low)
    placed = [
        [mode if raised[position, place] else hopeful[position] for position, mode in enumerate(modes)]
        for place in _contenders(places, harms)
    ]
    return Allowance(_sharing_medians(diagram, modes, raised), placed, hopeful)


def _evidence(mode: Mode) -> str | None:
    """The name of the body of tests that it rests on, if any."""
    base = mode.base
    return base.sources[0] if base.failures is not None and base.sources else None


def _allowing(mode: Mode, extra: float) -> Mode:
    """With `extra` failures allowed for, in place of one."""
    if not _evidence(mode):
        return mode
    if mode.whole and mode.formula:
        return Mode.from_formula(mode.name, mode.formula, mode.evidence, _allowing(mode.whole, extra))
    failures = (mode.failures or 0.0) + extra
    if not failures:
        return Mode(mode.name, 0.0, mode.evidence)
    exposure = mode.parameters[1] + (1 - extra if mode.family == "beta" else 0.0)
    allowed = replace(mode, parameters=[failures, exposure])
    return allowed if mode.failures else replace(allowed, probability=allowed.upper_limit(0.5))


def _mean(mode: Mode) -> float:
    """q at its mean hazard if it rests on tests, and otherwise roughly its mean."""
    if mode.whole and mode.formula:
        return mode.formula.value * _mean(mode.whole)
    if not _evidence(mode):
        return float(np.mean(mode.draw(dict.fromkeys(mode.sources, _SCORES))))
    failures, exposure = mode.parameters
    hazard = failures / exposure
    if mode.family == "beta":
        hazard = special.digamma(failures + exposure) - special.digamma(exposure)
    return -math.expm1(-mode.multiple * hazard)


def _places(diagram: Diagram, modes: Sequence[Mode], low: Floats, high: Floats) -> list[frozenset[str]]:
    """Each body of tests alone, and those behind the likeliest cut sets and behind the least tested."""
    behind = {mode.name: source for mode in modes if (source := _evidence(mode))}
    places = [frozenset([source]) for source in behind.values()]
    for chances in (high, np.where(high > low, high - low, high)):
        cuts = leading_cut_sets(diagram, chances, _RANKED)
        for members in [cut.modes for cut in cuts] or [diagram.modes]:  # all, if the search gave up
            places.append(frozenset(behind[name] for name in members if name in behind))
    return [place for place in dict.fromkeys(places) if place]


def _contenders(places: list[frozenset[str]], harms: Floats) -> list[int]:
    """The most harmful place of each size. Their limits have other tails, so the mean cannot rank them."""
    best: dict[int, int] = {}
    for position in np.argsort(-harms, kind="stable").tolist():
        if not best or harms[position] > _CONTENDER * harms.max():
            best.setdefault(len(places[position]), position)
    kept = [one for one in best.values() if not any(places[one] < places[other] for other in best.values())]
    return kept[:_MOST_PLACES]


def _sharing_medians(diagram: Diagram, modes: Sequence[Mode], raised: Flags) -> list[Mode]:
    """Modes without a failure keep their proportions, and together add what the worst place of them does."""
    unfailed = np.array([bool(_evidence(mode)) and not mode.base.failures for mode in modes])
    points = np.array([mode.probability for mode in modes])
    worst = diagram.failure(np.where(unfailed[:, None] & ~raised, 0.0, points[:, None])).max()
    if not diagram.coherent or diagram.failure(points)[0] <= worst * (1 + 1e-9):
        return list(modes)

    def scaled(log_share: Floats) -> Floats:
        return np.where(unfailed, -np.expm1(-hazard_of(points) * np.exp(log_share)), points)

    log_share = bisect(lambda at: diagram.failure(scaled(at))[0] >= worst, math.log(_LEAST_SHARE), 0.0, 40)
    return [replace(mode, probability=q) for mode, q in zip(modes, scaled(log_share).tolist(), strict=True)]
