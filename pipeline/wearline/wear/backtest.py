"""Forecast each unit's later readings from its earlier ones, and measure what the model's form gets wrong."""

from dataclasses import dataclass, field
from functools import cache

import numpy as np
from scipy.special import ndtri, stdtrit

from wearline.core.arrays import Floats, Ints
from wearline.wear.families import FAMILIES
from wearline.wear.families.base import Parameters
from wearline.wear.scaled import Frame, Scaled

_LEAST_KEPT = 3  # visits, which a curved path needs
_KEPT_SHARES = (0.4, 0.7)  # of a history: less fits too poorly to judge a model, more tests too little
_TARGETS = 3  # later visits forecast for each unit
_SCORED = np.array([0.1, 0.3, 0.5, 0.7, 0.9])  # quantiles, whose mean pinball loss approximates the CRPS
LARGEST_ERROR = 2.0  # a life then spans a 30th to 7 times the model's, which is as good as unknown
_ERRORS = np.append(0.0, np.geomspace(0.02, LARGEST_ERROR, 31))
_LEAST_UNITS = 3  # with readings held back; fewer would judge a model by luck


@dataclass(frozen=True)
class Backtest:
    """What a feature's intervals allow for the model's form, and the evidence for it.

    An error e stretches the time from the data's end to twice their length: the 5 % and 95 % points of that
    time are exp(−early_factor·e) and exp(e) times the model's. It is half that at short range, and grows
    with the logarithm of the reach.
    """

    error: float = 0.0  # for the population
    unit_error: float = 0.0
    since: float = 1.0  # the scaled age beyond which the population is extrapolated
    needed_reach: float | None = None  # a typical life over the data's length
    reach: float | None = None  # the same for the held-back readings; None if the data were too short
    unit_count: int = 0
    reading_count: int = 0
    coverage: float | None = None  # of those readings by the model's own 5–95 % ranges
    widened_coverage: float | None = None
    # Of each unit's last reading: observed, lower, median and upper.
    forecasts: dict[str, Floats] = field(default_factory=dict)
    # The error's shape. Older stored models rest on these defaults: to retune, give new fits other values.
    freedom: float = 5.0  # of a Student t, as one backtest measures the error only roughly
    early_factor: float = 1.7  # wear that leaves its form mostly speeds up, so errors on that side are larger

    def error_quantiles(self, error: float, shares: Floats) -> Floats:
        """A column of errors for `stretch`."""
        scores = stdtrit(self.freedom, shares) / stdtrit(self.freedom, 0.95)
        return (error * np.where(scores > 0, self.early_factor * scores, scores))[:, None]

    def life_factors(self, error: float) -> list[float]:
        """The 5 % and 95 % points of the time from the data's end to twice their length, over the model's."""
        return np.exp(-self.error_quantiles(error, np.array([0.95, 0.05]))[:, 0]).tolist()


@dataclass(frozen=True)
class Split:
    """Early readings to fit, and the visits held back from them, shaped (targets, units)."""

    early: Scaled
    owners: Ints  # the units of `early` that they belong to, or units like them in a destructive test
    since: Floats  # the time up to which each was seen
    times: Floats
    levels: Floats


def stretch(ahead: Floats, base: Floats | float, error: Floats | float) -> Floats:
    """The age that a model's clock gains in `ahead`, if it is off by `error` after data up to `base`."""
    power = (1 + np.abs(error) / np.log(2)) ** np.sign(error)
    return np.exp(error / 2) * base * np.expm1(np.minimum(power * np.log1p(ahead / base), 200)) / power


def needed_reach(data: Scaled) -> float | None:
    """The median over units of the time to the limit on a straight line, over the time observed."""
    visits = data.visits
    if not data.followed or not np.isfinite(data.ceiling):
        return None
    first, last = visits.firsts[visits.counts > 1], visits.lasts[visits.counts > 1]
    rates = (visits.levels[last] - visits.levels[first]) / (visits.times[last] - visits.times[first])
    left = (data.ceiling - visits.levels[last]) / np.maximum(rates, 1e-9) / visits.times[last]
    return float(np.clip(1 + np.median(left), 1, 1e6))


def splits(data: Scaled) -> list[Split]:
    """One cut at the reach that the question needs, as far as the data allow, and one at half of it."""
    deepest = np.clip(1 / (needed_reach(data) or 2), *_KEPT_SHARES)
    cut = _cut_histories if data.followed else _cut_sections
    found = [split for share in (deepest, np.sqrt(deepest)) if (split := cut(data, share))]
    return list({len(split.early.times): split for split in found}.values())


def _cut_histories(data: Scaled, share: float) -> Split | None:
    visits = data.visits
    owners = np.flatnonzero(visits.counts > _LEAST_KEPT)
    if len(owners) < max(min(_LEAST_UNITS, len(data.names)), len(data.names) / 4):
        return None
    early = visits.total(1 * (visits.times <= share * visits.times[visits.lasts][visits.units] + 1e-9))
    ends = np.minimum(visits.firsts + np.maximum(early, _LEAST_KEPT) - 1, visits.lasts)
    held = (visits.lasts - ends)[owners]
    rows = ends[owners] + np.ceil(np.outer(np.arange(1, _TARGETS + 1), held) / _TARGETS).astype(int)
    kept = data.only(data.visit_of <= ends[data.units])
    return Split(kept, owners, visits.times[ends[owners]], visits.times[rows], visits.levels[rows])


def _cut_sections(data: Scaled, share: float) -> Split | None:
    """For a destructive test: the latest times at each stress level are held back."""
    positions = data.positions[data.units]
    ends = np.full(len(data.times), np.inf)
    for position in np.unique(positions):
        times = np.unique(data.times[positions == position])
        if len(times) > _LEAST_KEPT:
            ends[positions == position] = max(
                times[times <= share * times[-1]].max(initial=0), times[_LEAST_KEPT - 1]
            )
    if (held := data.times > ends).sum() < _LEAST_UNITS:
        return None
    early = data.only(~held)
    alike = np.argmax(early.positions == positions[held][:, None], axis=1)
    return Split(early, alike, ends[held], data.times[held][None], data.levels[held][None])


class HeldOutForecast:
    """What rows of a model's parameters, fitted to the early readings in `frame`, say of the later ones."""

    def __init__(self, split: Split, family: str, rows: Parameters, frame: Frame) -> None:
        self.split = split
        self.family = FAMILIES[family]
        self.frame = frame
        shape = len(rows["effect"]), len(split.early.names)
        own = self.family.given_unit(rows, split.early.into(frame))
        self.own = {key: np.broadcast_to(value, shape)[:, split.owners] for key, value in own.items()}
        self.speed = frame.speed(rows["effect"], split.early.positions[split.owners])
        self._at = cache(self._forecast)

    def losses(self) -> Floats:
        """Each unit's mean pinball loss, as a share of all units' mean change since the cut."""
        split = self.split
        shares = _SCORED[:, None, None]
        median, spread = self._at(0.0)
        missed = split.levels - self._plain(median + ndtri(shares) * spread)
        early = split.early.visits
        change = np.abs(split.levels - early.levels[early.lasts[split.owners]]).mean()
        return 2 * (missed * (shares - (missed < 0))).mean(axis=(0, 1)) / max(change, 1e-9)

    def ranges(self, error: float) -> Floats:
        """The 5 %, 50 % and 95 % points of each later reading."""
        median, spread = self._at(0.0)
        slow, fast = (np.hypot(self._at(each)[0] - median, ndtri(0.95) * spread) for each in (-error, error))
        return self._plain(np.array([median - slow, median, median + fast]))

    def coverage(self, error: float) -> float:
        lower, _, upper = self.ranges(error)
        return float(np.mean((lower - 1e-9 <= self.split.levels) & (self.split.levels <= upper + 1e-9)))

    def least_error(self) -> float:
        """The least error with which the ranges hold 90 % of the later readings, within a standard error."""
        wanted = 0.9 - 0.3 / np.sqrt(len(self.split.owners))  # 0.3 is √(0.9·0.1)
        enough = next((error for error in _ERRORS if self.coverage(error) >= wanted), None)
        # No error in time explains a reading that falls, so the most that any error holds must do.
        return float(max(_ERRORS, key=self.coverage) if enough is None else enough)

    def _forecast(self, error: float) -> tuple[Floats, Floats]:
        """The median and standard deviation of each later reading."""
        since = self.split.since
        ages = self.speed * (since + stretch(self.split.times - since, since, error))[:, None]
        mean, variance = self.family.moments(self.own, ages)
        low, median, high = _quantiles(mean, [0.16, 0.5, 0.84])
        (within,) = _quantiles(variance + self.own.get("noise", 0.0), [0.5])
        return median, np.sqrt(within + (high - low) ** 2 / 4)

    def _plain(self, levels: Floats) -> Floats:
        """On the scale of the readings, on which they span 1. Farther off than 10 is simply wrong."""
        return np.clip(self.split.early.frame.level(self.frame.value(levels)), -10, 10)


def _quantiles(values: Floats, shares: list[float]) -> Floats:
    """Over the middle axis, as `np.quantile` gives them. Sorting such short rows is several times faster."""
    ordered = np.sort(values.transpose(0, 2, 1))
    places = np.array(shares) * (values.shape[1] - 1)
    below, above = ordered[..., np.floor(places).astype(int)], ordered[..., np.ceil(places).astype(int)]
    return np.moveaxis(below + (above - below) * (places % 1), -1, 0)
