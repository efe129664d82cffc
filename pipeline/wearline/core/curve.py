"""The type that joins the studies: a reliability curve with draws of its parameter uncertainty."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from typing_extensions import TypedDict

from wearline.core.arrays import Floats
from wearline.core.errors import InputError

_LEAST_HAZARD = 1e-300
_MOST_HAZARD = 700.0


class CurvePoint(TypedDict):
    time: float
    value: float
    lower: float
    upper: float


@dataclass(frozen=True)
class ReliabilityCurve:
    """R(t) = exp(−H(t)) on a grid of times, with equally likely draws of H.

    Holding the cumulative hazard H keeps the digits of reliabilities near 1. Between grid points ln H is
    linear in ln t, which is exact for a Weibull life. The curve refuses times beyond its grid.

    Parameters
    ----------
    times : ndarray of shape (times,)
        The grid: increasing, from 0 or above, in the study's time unit.
    hazard : ndarray of shape (times,)
        The point estimate of H.
    hazard_draws : ndarray of shape (draws, times)
        Draws of H.
    observed_until : float
        The latest time in the data behind the curve.

    Examples
    --------
    >>> import numpy as np
    >>> from wearline.core import ReliabilityCurve
    >>> times = np.linspace(0, 5000, 51)
    >>> draws = [times / mean for mean in (800, 1000, 1250)]  # simulated constant hazards
    >>> curve = ReliabilityCurve.from_hazard(times, times / 1000, draws, observed_until=2000)
    >>> curve.reliability([0, 1000]).round(3).tolist()
    [1.0, 0.368]
    """

    times: Floats
    hazard: Floats
    hazard_draws: Floats
    observed_until: float

    @classmethod
    def from_hazard(
        cls, times: ArrayLike, hazard: ArrayLike, draws: ArrayLike, observed_until: float
    ) -> Self:
        """Build a curve that never rises: what has failed stays failed. `draws` has a row for each draw."""

        def tidy(values: ArrayLike) -> Floats:
            bounded = np.clip(np.asarray(values, float), 0.0, _MOST_HAZARD)
            if np.isnan(bounded).any():
                raise ValueError("a reliability curve cannot hold NaN")
            return np.maximum.accumulate(bounded, axis=-1)

        return cls(np.asarray(times, float), tidy(hazard), tidy(np.atleast_2d(draws)), float(observed_until))

    @classmethod
    def from_failure(
        cls, times: ArrayLike, failure: ArrayLike, draws: ArrayLike, observed_until: float
    ) -> Self:
        """Build a curve from failure probabilities F(t) = 1 − R(t)."""
        with np.errstate(divide="ignore"):
            point, drawn = (-np.log1p(-np.clip(np.asarray(f, float), 0.0, 1.0)) for f in (failure, draws))
        return cls.from_hazard(times, point, drawn, observed_until)

    def reliability(self, times: ArrayLike) -> Floats:
        """The point estimate of R at `times`."""
        return np.exp(-self._interpolate(self.hazard, times))

    def failure(self, times: ArrayLike) -> Floats:
        """The point estimate of 1 − R at `times`."""
        return -np.expm1(-self._interpolate(self.hazard, times))

    def failure_draws(self, times: ArrayLike) -> Floats:
        """Draws of 1 − R at `times`, a row for each draw."""
        return -np.expm1(-self._interpolate(self.hazard_draws, times))

    def band(self, times: ArrayLike, confidence: float = 0.9) -> tuple[Floats, Floats]:
        """The lower and upper two-sided limits of R, widened where needed to hold the point estimate."""
        tail = (1 - confidence) / 2
        high, low = np.quantile(self._interpolate(self.hazard_draws, times), [1 - tail, tail], axis=0)
        value = self.reliability(times)
        return np.minimum(np.exp(-high), value), np.maximum(np.exp(-low), value)

    def rows(self, times: ArrayLike, confidence: float = 0.9) -> list[CurvePoint]:
        """The `{time, value, lower, upper}` rows of a summary."""
        at = np.atleast_1d(np.asarray(times, float))
        columns = np.column_stack([at, self.reliability(at), *self.band(at, confidence)]).tolist()
        return [
            CurvePoint(time=time, value=value, lower=low, upper=high) for time, value, low, high in columns
        ]

    def _interpolate(self, hazard: Floats, times: ArrayLike) -> Floats:
        at = np.atleast_1d(np.asarray(times, float))
        if at.size and at.max() > self.times[-1] * (1 + 1e-9):
            raise InputError(
                f"time {at.max():g} lies beyond the reliability curve, which ends at {self.times[-1]:g}",
                "Check the time and its unit",
            )
        at = np.clip(at, self.times[0], self.times[-1])
        right = np.clip(np.searchsorted(self.times, at), 1, len(self.times) - 1)
        start = self.times[right - 1]
        end = self.times[right]
        low = hazard[..., right - 1]
        high = hazard[..., right]
        linear = low + (high - low) * (at - start) / (end - start)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            share = np.log(at / start) / np.log(end / start)
            power = low * np.exp(share * (np.log(high) - np.log(low)))
        return np.where((start > 0) & (low > _LEAST_HAZARD), power, linear)


def hazards_at(curve: ReliabilityCurve, times: ArrayLike) -> Floats:
    """Give H at any times: a row for the point estimate, then one for each draw.

    Beyond the grid, H goes on as the power of time that it ended with, which is exact for a Weibull life.
    """
    at = np.asarray(times, float)
    end = curve.times[-1]
    rows = np.vstack([curve.hazard, curve.hazard_draws])
    half, last = curve._interpolate(rows, [end / 2, end]).clip(_LEAST_HAZARD).T[..., None]
    with np.errstate(over="ignore"):
        growth = np.maximum(at / end, 1) ** np.log2(last / half)
    return np.minimum(curve._interpolate(rows, np.minimum(at, end)) * growth.clip(max=1e300), _MOST_HAZARD)
