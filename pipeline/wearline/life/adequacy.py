"""Does a fitted distribution follow the data?

The fit is set against a nonparametric hazard, free in each of a few spans of age, which finds any gross
misfit. It is also set against the distributions that extend it, which finds their kinds of misfit sooner.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.life.comparison import Ratio
from wearline.life.data import LifeData
from wearline.life.distributions import LifeDistributions
from wearline.life.fitting import fit_life

LEAST_FAILURES = 5  # fewer cannot show a misfit
_ALARM = 0.01  # on the p-value of all tests together; their approximations make false alarms about 2 %
_NEGLIGIBLE = 0.01  # deviance for each failure: a hazard that is off by about 10 %
# Failures are split evenly among the spans.
_MOST_SPANS = 8
_PER_SPAN = 4
_EM_ROUNDS = 300  # after which the statistic has settled
_EARLY = 3  # failures in an extra first span, which shows a few weak units among many


@dataclass(frozen=True)
class Adequacy:
    p_value: float
    lack_of_fit: bool
    better: list[str]  # distributions that mend the misfit, the likeliest first; "shape" for a free shape


def check_fit(data: LifeData, distribution: str, shape: float | None) -> Adequacy | None:
    """For data without a stress. None if they are too few to tell."""
    if data.failures < LEAST_FAILURES:
        return None
    fit = fit_life(data, distribution, shape)
    tests = {"spans": against_spans(data, fit.best, fit.parameters)}
    mending = set()
    rivals: dict[str, tuple[str, float | None]] = {} if shape is None else {"shape": (distribution, None)}
    rivals |= {name: (name, shape) for name in fit.family.extensions}
    for name, rival in rivals.items():
        with suppress(InputError):
            other = fit_life(data, *rival)
            tests[name] = Ratio(2 * (other.log_likelihood - fit.log_likelihood), 1)
            if (against_spans(data, other.best, other.parameters).p_value or 1.0) > _ALARM:
                mending.add(name)
    chances = {name: test.p_value for name, test in tests.items() if test.p_value is not None}
    if not chances:
        return None
    # A share or a threshold can move only one way, which halves the chance of a gain.
    multiplicity = sum(0.5 if name in fit.family.extensions else 1.0 for name in chances)
    chances = {name: min(1.0, chance * multiplicity) for name, chance in chances.items()}
    alarms = [
        name
        for name in chances
        if chances[name] < _ALARM and tests[name].statistic > _NEGLIGIBLE * data.failures
    ]
    # By their gains, because the p-values of large tables all round to 0.
    better = sorted((name for name in alarms if name in mending), key=lambda name: -tests[name].statistic)
    return Adequacy(min(chances.values()), bool(alarms), better)


def against_spans(data: LifeData, fitted: LifeDistributions, parameters: int) -> Ratio:
    """The gain from a free factor on the hazard in each span. It is observed over expected failures."""
    failed = ~data.running
    ends = data.upper[failed]
    counts = data.counts[failed]
    order = np.argsort(ends)
    spans = int(np.clip(data.failures // _PER_SPAN, 2, _MOST_SPANS))
    early = [_EARLY] if spans == _MOST_SPANS else []
    ranks = np.r_[data.failures * np.arange(1, spans + 1) / spans - 1e-9, early]
    edges = np.unique(ends[order][np.searchsorted(np.cumsum(counts[order]), ranks)])
    marks = np.r_[0.0, fitted.hazard(edges)[0], np.inf]

    def in_spans(start: Floats, end: Floats) -> Floats:
        low, high = (np.clip(fitted.hazard(ages).T, marks[:-1], marks[1:]) for ages in (start, end))
        return high - low

    exposure = data.counts @ in_spans(0 * data.lower if data.entry is None else data.entry, data.lower)
    seen = np.bincount(np.searchsorted(edges, data.lower[data.exact]), data.counts[data.exact], len(exposure))
    gaps = in_spans(data.lower[data.bracketed], data.upper[data.bracketed])
    found = data.counts[data.bracketed]
    total = exposure + found @ gaps
    factors = np.ones(len(exposure))

    def log_likelihood(factors: Floats) -> float:
        failing = found @ np.log(np.maximum(-np.expm1(-gaps @ factors), 1e-300))
        return float(seen @ np.log(np.maximum(factors, 1e-300)) - exposure @ factors + failing)

    for _ in range(_EM_ROUNDS if found.size else 1):  # EM, which shares out the failures between inspections
        shared = factors * (found / np.maximum(-np.expm1(-gaps @ factors), 1e-300) @ gaps)
        factors = (seen + shared) / np.maximum(total, 1e-300)
    # The exposure after the last failure is exponential, which is worth two degrees of freedom.
    free = int(np.sum(total > 0) + (total[-1] > 0 and not found.size))
    return Ratio(2 * (log_likelihood(factors) - log_likelihood(np.ones(len(factors)))), free - parameters)
