"""Wiener, gamma and inverse Gaussian processes, by maximum likelihood on the steps between visits."""

from abc import abstractmethod

import numpy as np
from scipy.special import betaln, gammaln

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.wear.estimators.base import (
    Search,
    across,
    clock,
    log_normal,
    need_change,
    need_tracked_units,
)
from wearline.wear.families import FAMILIES
from wearline.wear.families.base import Parameters
from wearline.wear.inference import Axis
from wearline.wear.scaled import Scaled

_LEAST_RATIO = -5.0  # of ln ρ
_NO_SPREAD = -3.5  # below it the likelihood is so flat that the search stops short of that bound


class Steps(Search):
    """The search runs over three numbers that are nearly independent in the posterior.

    `log_scatter` is the log size of the steps' scatter. `ratio` is ln ρ, where ρ is the spread of the units'
    rates over the standard error of one unit's rate. `offset` is the mean rate's distance from a weighted
    mean of the units' rates, in standard errors. Priors are flat in `log_scatter` and the rate, and
    1/(1 + ρ²) in ρ².
    """

    def __init__(self, data: Scaled, family: str, mixed: bool, shape: str = "linear") -> None:
        need_tracked_units(data, 2 if mixed else 1)
        need_change(data)
        visits = data.visits
        rows = data.visits.later
        self.spans = visits.times[rows] - visits.times[rows - 1]
        self.rises = visits.levels[rows] - visits.levels[rows - 1]
        tracked, self.owners = np.unique(visits.units[rows], return_inverse=True)
        self.positions = data.positions[tracked]
        self.count = np.bincount(self.owners).astype(float)
        self.openings = np.flatnonzero(np.diff(self.owners, prepend=-1))
        self.span = self.total(self.spans)
        self.rise = self.total(self.rises)
        self._check(visits, family, mixed)
        reach = 50 * np.sqrt(len(self.span))
        axes = [Axis("log_scatter", -14, 8, (-4, 0)), Axis("offset", -reach, reach, (-0.5, 0.5))]
        if mixed:
            axes.append(Axis("ratio", _LEAST_RATIO, 14, (-1, 3)))
        super().__init__(data, family, axes, shape)

    def _check(self, visits: Scaled, family: str, mixed: bool) -> None:
        if len(self.spans) < (needed := 4 if mixed else 3):
            raise InputError(f"it needs {needed} or more steps between readings", "Add an inspection")
        if mixed and self.count.max() < 2:
            raise InputError(
                "it needs units read at three or more times, to tell a unit's own rate from chance",
                "Add an inspection, or use `moments`",
            )
        if family != "wiener" and np.any(back := self.rises <= 0):
            row = visits.later[back][0]
            raise InputError(
                f"it needs wear that grows at every reading, but {back.sum()} of {len(back)} steps stand "
                f"still or go back (unit {str(visits.names[visits.units[row]])!r} at time "
                f"{visits.times[row] * visits.frame.duration:g})",
                "Use `wiener` or `linear`, which allow that",
            )
        rates = self.rises / self.spans
        expected = (self.rise / self.span)[self.owners] if mixed else rates.mean()
        if np.abs(rates - expected).max() < 1e-7:
            raise InputError("the readings lie exactly on straight lines", "Use `moments`")

    def total(self, terms: Floats) -> Floats:
        return np.add.reduceat(terms, self.openings, axis=-1)

    @abstractmethod
    def _evaluate(self, free: Parameters, speed: Floats, ratio: Floats) -> tuple[Parameters, Floats, Floats]:
        """The process's parameters, their log-likelihood and the standard error behind `offset`, given ρ²."""

    def _at(self, free: Parameters) -> tuple[Parameters, Floats, Floats]:
        ratio = np.exp(2 * free["ratio"]) if "ratio" in free else np.zeros_like(free["log_scatter"])
        return self._evaluate(free, self.data.frame.speed(free["effect"], self.positions), ratio)

    def objective(self, free: Parameters) -> Floats:
        return self._at(free)[1]

    def posterior(self, free: Parameters) -> Floats:
        _, likelihood, error = self._at(free)
        return likelihood + np.log(error) - (np.logaddexp(0, -2 * free["ratio"]) if "ratio" in free else 0)

    def sampling_start(self) -> Floats:
        return np.maximum(self.optimum, [-1 if axis.name == "ratio" else -np.inf for axis in self.axes])

    def complete(self, free: Parameters, random: np.random.Generator | None) -> Parameters:
        """The start comes from the first readings, less the wear that the process adds before them."""
        visits = self.data.visits
        blank = np.zeros_like(free["effect"])
        known = self._at(free)[0] | clock(free) | {"start": blank, "start_variance": blank}
        added, unsure = FAMILIES[self.family].moments(known, visits.ages(free["effect"])[:, visits.firsts])
        starts = visits.levels[visits.firsts] - added
        freedom = len(visits.firsts) - 1
        variance = blank
        if freedom:
            divisor = freedom if random is None else random.chisquare(freedom, blank.shape)
            squares = across((starts - starts.mean(axis=1, keepdims=True)) ** 2)
            variance = squares / divisor - unsure.mean(axis=1, keepdims=True)
            variance = np.where(variance > 1e-20, variance, 0.0)
        weights = 1 / (variance + unsure + 1e-30)
        start = across(weights * starts) / across(weights)
        if random is not None:
            start = start + random.standard_normal(blank.shape) / np.sqrt(across(weights))
        return known | {"start": start, "start_variance": variance}

    def log_likelihood(self) -> float:
        return float(self.objective(self.free).item())

    def zero_variances(self) -> list[str]:
        ratio = self.free.get("ratio")
        return ["wear rates"] if ratio is not None and ratio.item() < _NO_SPREAD else []

    def _brownian(
        self, free: Parameters, ratio: Floats, run: Floats, rise: Floats, scatter: Floats
    ) -> tuple[Parameters, Floats, Floats]:
        """`_evaluate` for units that rise by `rise` over `run`, but for the terms −½·ln(each step's run).

        `scatter` is Σ (Δrise − Δrun·rise/run)²/Δrun within each unit.
        """
        diffusion = np.exp(2 * free["log_scatter"])
        drift_variance = ratio * diffusion / run.mean(axis=-1, keepdims=True)
        variance = drift_variance + diffusion / run
        error = across(1 / variance) ** -0.5
        drift = across(rise / run / variance) * error**2 + free["offset"] * error
        within = (self.count - 1) * np.log(2 * np.pi * diffusion) + scatter / diffusion + np.log(run)
        likelihood = across(log_normal(rise / run - drift, variance) - within / 2)
        return {"drift": drift, "drift_variance": drift_variance, "diffusion": diffusion}, likelihood, error

    def _scatter(self, runs: Floats, rises: Floats) -> Floats:
        slopes = self.total(rises) / self.total(runs)
        return self.total((rises - runs * slopes[..., self.owners]) ** 2 / runs)


class WienerSteps(Steps):
    def __init__(self, data: Scaled, mixed: bool) -> None:
        super().__init__(data, "wiener", mixed)
        self.scatter = self._scatter(self.spans, self.rises)
        self.constant = -np.log(self.spans).sum() / 2

    def _evaluate(self, free: Parameters, speed: Floats, ratio: Floats) -> tuple[Parameters, Floats, Floats]:
        known, likelihood, error = self._brownian(
            free, ratio, speed * self.span, self.rise, self.scatter / speed
        )
        return known, likelihood + self.constant - across(self.count * np.log(speed)) / 2, error


class CurvedWienerSteps(Steps):
    """A Wiener process on the clock t^c, for wear that slows down or speeds up."""

    def __init__(self, data: Scaled) -> None:
        super().__init__(data, "wiener", True, "power")
        if len(self.spans) < 6:
            raise InputError(
                "it needs 6 or more steps between readings", "Add an inspection, or use `wiener`"
            )

    def _evaluate(self, free: Parameters, speed: Floats, ratio: Floats) -> tuple[Parameters, Floats, Floats]:
        visits = self.data.visits
        spans = np.diff(visits.ages(free["effect"]) ** free["curvature"])[:, visits.later - 1]
        scatter = self._scatter(spans, self.rises)
        known, likelihood, error = self._brownian(free, ratio, self.total(spans), self.rise, scatter)
        return known, likelihood - across(np.log(spans)) / 2, error


class InverseGaussianSteps(Steps):
    def __init__(self, data: Scaled, mixed: bool) -> None:
        super().__init__(data, "inverse_gaussian", mixed)
        self.scatter = self._scatter(self.rises, self.spans)
        self.constant = np.sum(np.log(self.spans) - 1.5 * np.log(self.rises))

    def _evaluate(self, free: Parameters, speed: Floats, ratio: Floats) -> tuple[Parameters, Floats, Floats]:
        known, likelihood, error = self._brownian(
            free, ratio, self.rise, speed * self.span, self.scatter * speed**2
        )
        return known, likelihood + self.constant + across(self.count * np.log(speed)), error


class GammaSteps(Steps):
    def __init__(self, data: Scaled, mixed: bool) -> None:
        super().__init__(data, "gamma", mixed)
        pairs = np.column_stack([self.spans.round(10), self.positions[self.owners]])
        self.kinds, self.repeats = np.unique(pairs, axis=0, return_counts=True)
        self.weighted_logs = self.total(self.spans * np.log(self.rises))
        self.constant = -np.log(self.rises).sum()

    def _evaluate(self, free: Parameters, speed: Floats, ratio: Floats) -> tuple[Parameters, Floats, Floats]:
        shape = np.exp(-2 * free["log_scatter"])
        whole = shape * speed * self.span
        unevenness = ratio / whole.mean(axis=1, keepdims=True)
        weights = 1 / (unevenness + 1 / whole)
        error = across(weights) ** -0.5
        scale = np.exp(across(weights * np.log(self.rise / whole)) * error**2 + free["offset"] * error)
        if "ratio" in free:
            even = 1 / unevenness
            size = scale / unevenness
            totals = gammaln(whole) - betaln(whole, even) - whole * np.log(size)
            totals = totals - (whole + even) * np.log1p(self.rise / size)
        else:
            totals = -whole * np.log(scale) - self.rise / scale
        steps = shape * self.kinds[:, 0] * self.data.frame.speed(free["effect"], self.kinds[:, 1])
        normaliser = across(self.repeats * gammaln(steps))
        likelihood = across(totals + shape * speed * self.weighted_logs) - normaliser
        return {"shape": shape, "scale": scale, "unevenness": unevenness}, likelihood + self.constant, error
