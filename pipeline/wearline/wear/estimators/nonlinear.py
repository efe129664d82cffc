"""The general random-coefficient fit: paths that are nonlinear in each unit's own coefficients."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from wearline.core.arrays import Floats
from wearline.wear.estimators.base import EFFECT_PRIOR, Estimator, log_normal
from wearline.wear.estimators.reml import RandomPaths
from wearline.wear.families.base import Parameters
from wearline.wear.families.lognormal import LognormalPaths, inverse, pack, product, shortened
from wearline.wear.scaled import Scaled

# Weak priors: normal about 0 on the means of A, B and C and on the effect of stress, with these standard
# deviations; and half-t with these scales on the spreads of A, B and C over units.
_MEAN_PRIOR = np.array([10.0, 10.0, 2.0, EFFECT_PRIOR])
_SPREAD_PRIOR = np.array([0.3, 0.5, 0.2])
_FREEDOM = 2  # of that half-t; it makes the prior of each correlation uniform
_LEAST_VARIANCE = 1e-10
_MOST_SWEEPS = 60
_SETTLED = 2e-3  # the change in a sweep at which the estimate has converged, far below its standard error
_BURN_IN = 25  # sweeps; few will do, as the chains start at the estimate
_STARTING_UNITS = 100  # are enough for the simpler fit that the search starts from
_CHAIN_CELLS = 1_000  # units by chains, which fills numpy's arrays where units are few
_MOST_CHAINS = 40
_DRAW_CELLS = 200_000  # units by distinct draws, which bounds the time
_LEAST_DISTINCT = 50


@dataclass(frozen=True)
class _State:
    """The population's parameters, with a row for each chain."""

    means: Floats  # of A, B and C, and the effect of stress
    covariance: Floats
    noise: Floats


@dataclass(frozen=True)
class _Linear:
    """The linear mixed model that the paths are about each unit's `own` coefficients and about `effect`."""

    own: Floats
    effect: float
    gram: Floats


class NonlinearPaths(Estimator):
    """y = A + exp(B)·g(t; C) + ε, linearised about each unit's mode.

    One sweep updates the means, each unit's coefficients, their covariance and the error. With expectations
    it climbs to the estimate, and with random draws it is a Gibbs sampler.
    """

    def __init__(self, data: Scaled, shape: str) -> None:
        self.data = data
        self.family = f"lognormal_{shape}"
        self.paths = LognormalPaths(shape)
        self.simpler = RandomPaths(data, shape)  # with normal rates and one curvature

    @property
    def parameter_count(self) -> int:
        return self.simpler.parameter_count + (0 if self.paths.shape == "linear" else 3)

    @cached_property
    def best(self) -> Parameters:
        return self._named(self._fit[0])

    def draw(self, count: int, random: np.random.Generator) -> tuple[Parameters, float]:
        """Many units leave little mean_covariance, so their draws repeat."""
        state, linear = self._fit
        units = len(self.data.names)
        chains = np.clip(_CHAIN_CELLS // units, 1, _MOST_CHAINS)
        distinct = min(count, max(_DRAW_CELLS // units, _LEAST_DISTINCT))
        state = _State(*(np.repeat(each, chains, axis=0) for each in vars(state).values()))
        kept = []
        for _ in range(_BURN_IN + distinct // chains + 1):
            state = self._sweep(state, linear, random)[0]
            kept.append(self._named(state))
        rows = np.resize(random.permutation(chains * (len(kept) - _BURN_IN)), count)
        return {key: np.vstack([each[key] for each in kept[_BURN_IN:]])[rows] for key in kept[0]}, np.inf

    def log_likelihood(self) -> float:
        """By Laplace's approximation."""
        state, linear = self._fit
        visits = self.data.visits
        best = self.best
        gram = linear.gram / state.noise
        precision = inverse(state.covariance)
        apart = state.means[:, :3] - linear.own
        gradient = gram[:, :3, 4] + product(precision, apart)
        information = gram[:, :3, :3] + precision
        squares = gram[:, 4, 4].sum() + np.sum(apart * product(precision, apart))
        squares -= np.sum(gradient * product(inverse(information), gradient))
        volume = np.linalg.slogdet(information @ state.covariance)[1].sum()
        mean, variance = self.paths.moments(best, visits.ages(best["effect"])[:, visits.firsts])
        first = log_normal(visits.levels[visits.firsts] - mean, variance + best["noise"]).sum()
        return float(-(len(visits.times) * np.log(2 * np.pi * state.noise[0]) + volume + squares) / 2 - first)

    @cached_property
    def _fit(self) -> tuple[_State, _Linear]:
        state, linear = self._start()
        for _ in range(_MOST_SWEEPS):
            new, steps = self._sweep(state, linear, None)
            change = new.means - state.means
            share = 1 / max(1, np.abs(change).max())  # a long step leaves the linear model's range
            new = replace(new, means=state.means + share * change)
            linear = self._linearise(linear.own + share * shortened(steps[0]), new.means[0, 3])
            spreads = [np.sqrt(np.diagonal(each.covariance[0])) for each in (new, state)]
            moved = np.abs([*change[0], *np.subtract(*spreads), *np.log(new.noise / state.noise) / 10])
            state = new
            if moved.max() < _SETTLED:
                break
        return state, linear

    def _start(self) -> tuple[_State, _Linear]:
        found = RandomPaths(self.data.sample(_STARTING_UNITS), self.paths.shape).best
        own = self.simpler.paths.given_unit(found, self.data)
        rates = own["rate"][0]
        curvature = found.get("curvature", np.zeros(1)).item()
        bend = np.log(curvature) if self.paths.shape == "power" else np.arcsinh(curvature)
        log_wear = np.log(np.maximum(rates, 0.1 * np.abs(rates).mean() + 1e-6))
        rows = np.column_stack([own["start"][0], log_wear, np.full(len(rates), bend)])
        means = np.append(rows.mean(axis=0), found["effect"])
        covariance = rows.var(axis=0) + _SPREAD_PRIOR**2 / 9
        state = _State(means[None], np.diag(covariance)[None], found["noise"][0])
        return state, self._linearise(rows, means[3])

    def _linearise(self, own: Floats, effect: float) -> _Linear:
        return _Linear(own, effect, self.paths.linearise(own, effect, self.data.visits))

    def _sweep(
        self, state: _State, linear: _Linear, random: np.random.Generator | None
    ) -> tuple[_State, Floats]:
        """The next state, and each unit's coefficients less those about which it was linearised."""
        gram = linear.gram / state.noise[:, None, None, None]
        precision = inverse(state.covariance)[:, None]
        spread = inverse(gram[..., :3, :3] + precision)
        units = len(linear.own)
        centre = np.append(linear.own.mean(axis=0), linear.effect)
        apart = centre[:3] - linear.own
        gradient = gram[..., :3, 4] + product(precision, apart)

        # The means less `centre`, with the units' own coefficients integrated out.
        design = np.concatenate([np.broadcast_to(precision, spread.shape), -gram[..., :3, 3:4]], axis=-1)
        gain = design.swapaxes(-1, -2) @ spread
        information = np.diag(_MEAN_PRIOR**-2.0) - (gain @ design).sum(axis=1)
        information[:, :3, :3] += units * precision[:, 0]
        information[:, 3, 3] += gram[..., 3, 3].sum(axis=1)
        target = product(gain, gradient).sum(axis=1) - centre / _MEAN_PRIOR**2
        target[:, 3] += gram[..., 3, 4].sum(axis=1)
        mean_covariance = inverse(information)
        shift = _normal(product(mean_covariance, target), mean_covariance, random)

        steps = _normal(product(spread, gradient + product(design, shift[:, None])), spread, random)
        # An expectation keeps the variance that a draw would have added.
        remaining_variance = spread if random is None else np.zeros_like(spread)
        deviations = steps - apart - shift[:, None, :3]
        scatter = deviations.swapaxes(-1, -2) @ deviations + remaining_variance.sum(axis=1)
        covariance = _covariance(scatter, units, precision[:, 0], random)

        last = np.column_stack([shift[:, 3], -np.ones(len(shift))])
        ends = np.broadcast_to(last[:, None], (*steps.shape[:2], 2))
        weights = np.concatenate([steps, ends], axis=-1)
        readings = len(self.data.visits.times)
        squares = (weights * product(linear.gram, weights)).sum(axis=(1, 2))
        squares += (remaining_variance * linear.gram[:, :3, :3]).sum(axis=(1, 2, 3))
        noise = np.maximum(squares / _chi_squared(readings, squares.shape, random), _LEAST_VARIANCE)
        return _State(centre + shift, covariance, noise), steps

    def _named(self, state: _State) -> Parameters:
        effect = state.means[:, 3:] if self.data.frame.law else np.zeros((len(state.means), 1))
        known = pack(state.means[:, None, :3], state.covariance[:, None])
        return known | {"effect": effect, "noise": state.noise[:, None]}


def _covariance(scatter: Floats, units: int, precision: Floats, random: np.random.Generator | None) -> Floats:
    """Inverse Wishart, given the prior's auxiliary scales, which follow from the last `precision`."""
    rates = _FREEDOM * np.diagonal(precision, axis1=1, axis2=2) + _SPREAD_PRIOR**-2.0
    prior = _FREEDOM * _chi_squared(_FREEDOM + 3, rates.shape, random) / rates + units * _LEAST_VARIANCE
    scale = scatter + prior[..., None] * np.eye(3)
    freedom = units + _FREEDOM + 2
    if random is None:
        return scale / freedom
    bartlett = np.tril(random.standard_normal(scale.shape), -1)
    bartlett += np.sqrt(random.chisquare(freedom - np.arange(3), rates.shape))[..., None] * np.eye(3)
    root = np.linalg.cholesky(scale) @ inverse(bartlett).swapaxes(-1, -2)
    return root @ root.swapaxes(-1, -2)


def _normal(mean: Floats, covariance: Floats, random: np.random.Generator | None) -> Floats:
    if random is None:
        return mean
    root = np.linalg.cholesky(covariance).astype(float, copy=False)
    return mean + product(root, random.standard_normal(mean.shape))


def _chi_squared(freedom: int, shape: tuple[int, ...], random: np.random.Generator | None) -> Floats:
    return np.full(shape, float(freedom)) if random is None else random.chisquare(freedom, shape)
