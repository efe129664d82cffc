"""The posterior of the system's mission hazard, wherever in the prior the tests fall."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from wearline.core.arrays import Floats, Ints
from wearline.system.propagation import HazardPrior
from wearline.system.stage_tests import StageTests

REPLICATES = 4  # independent samples, whose scatter is the numerical error
_LEAST_EFFECTIVE = 0.03  # share of the prior's draws that must survive reweighting
_WIDE = 8.0  # SD of the one score that an exploring particle draws widely
_HIDDEN = 2e-3  # share of the posterior that may lie where the prior's draws did not reach
_SEARCH_ROUNDS = 40  # of the random search for each cut set's peak, with ever shorter steps
_SEARCH_TRIES = 8
_PARTICLES = (200, 20_000)  # the fewest and the most; between them, a tenth of the prior's draws
_PARTICLE_CELLS = 2e6  # particles × nodes, which bounds the time of a move
_MOVES = 10  # after each resampling, to part the copies that it makes
_FINAL_MOVES = 30  # whose states are all kept as draws
_MOST_STEPS = 100


@dataclass(frozen=True)
class WeightedDraws:
    """Weighted draws of λ."""

    hazard: Floats
    weights: Floats

    def quantiles(self, levels: ArrayLike) -> Floats:
        order = np.argsort(self.hazard)
        weights = self.weights[order] / self.weights.sum()
        return np.interp(np.asarray(levels, float), np.cumsum(weights) - weights / 2, self.hazard[order])


def fuse(
    prior: HazardPrior, draws: list[Floats], tests: StageTests, rng: np.random.Generator
) -> tuple[list[WeightedDraws], str]:
    """Independent samples of the posterior, and the name of the method that gave them.

    The prior's draws are reweighted when they cover the posterior. Otherwise particles are annealed to it.
    """
    weights = [special.softmax(tests.log_likelihood(hazard)) for hazard in draws]
    if not prior.sources or _covered(np.concatenate(draws), tests):
        return [WeightedDraws(*pair) for pair in zip(draws, weights, strict=True)], "reweighting"
    size = int(np.clip(min(len(draws[0]) / 10, _PARTICLE_CELLS / prior.cost), *_PARTICLES))
    peaks = _peaks(prior, tests, rng)
    return [_Particles(prior, tests, peaks, size, rng).anneal() for _ in draws], "annealing"


@dataclass(frozen=True)
class _Peaks:
    """Where the posterior is highest if one cut set alone explains the tests, a column for each."""

    scores: Floats
    log_shares: Floats  # of the particles that start there


def _peaks(prior: HazardPrior, tests: StageTests, rng: np.random.Generator) -> _Peaks | None:
    """A random search over each cut set's sources, with the others at their medians. None in a series."""
    free = prior.joint_sources()
    if not free.size:
        return None
    sets = np.arange(free.shape[1])
    best = np.zeros(free.shape)
    for reach in np.geomspace(_WIDE, 0.2, _SEARCH_ROUNDS):
        steps = reach * rng.standard_normal((*free.shape, _SEARCH_TRIES))
        steps[:, :, 0] = 0.0  # the best so far competes
        steps[:, :, 1] = reach  # so does a rise of all, which chance seldom finds for many sources
        tried = best[:, :, None] + free[:, :, None] * steps
        flat = tried.reshape(prior.sources, -1)
        log_posterior = tests.log_likelihood(prior.hazard(flat)) - (flat**2).sum(axis=0) / 2
        heights = log_posterior.reshape(len(sets), -1)
        best = tried[:, sets, heights.argmax(axis=1)]
    return _Peaks(best, special.log_softmax(heights.max(axis=1) / 2))  # halved, as a low peak may be broad


def _covered(hazard: Floats, tests: StageTests) -> bool:
    """Whether the draws bracket the posterior, with enough of them carrying weight.

    Even weights alone prove nothing: a rare extreme of one mode may explain the failures far better than any
    draw does. The prior mass that the draws can have missed, about 1/n, must not matter even at the
    likelihood's peak.
    """
    likelihood = tests.log_likelihood(hazard)
    peak = tests.log_likelihood(np.array([tests.likeliest_hazard]))[0]
    hidden = peak - special.logsumexp(likelihood)
    return hidden < np.log(_HIDDEN) and _effective(likelihood) > _LEAST_EFFECTIVE


def _effective(log_weights: Floats) -> float:
    """The effective sample size, as a share of the sample."""
    weights = np.exp(log_weights - log_weights.max())
    return float(weights.sum() ** 2 / (weights @ weights) / len(weights))


def _systematic(weights: Floats, count: int, rng: np.random.Generator) -> Ints:
    """`count` positions, each about as often as its weight says."""
    marks = (np.arange(count) + rng.random()) / count
    return np.minimum(np.searchsorted(np.cumsum(weights), marks), len(weights) - 1)


class _Particles:
    """Sequential Monte Carlo along g^(1−β)·posterior^β, as β goes from 0 to 1.

    The start g is in equal parts the prior, the prior with one score drawn widely and, with redundancy, the
    prior moved to the cut sets' peaks. So the far tail of each mode and each leading cut set is represented
    from the outset, and the weights decide which of them explains a surprise.
    """

    def __init__(
        self, prior: HazardPrior, tests: StageTests, peaks: _Peaks | None, size: int, rng: np.random.Generator
    ) -> None:
        self._prior = prior
        self._tests = tests
        self._peaks = peaks
        self._rng = rng
        self._scores = rng.standard_normal((prior.sources, size))
        part = size // (3 if peaks else 2)
        widened = rng.permutation(max(part, prior.sources))[:part] % prior.sources
        self._scores[widened, np.arange(part)] *= _WIDE
        if peaks:
            self._scores[:, -part:] += peaks.scores[:, _systematic(np.exp(peaks.log_shares), part, rng)]
        self._state = self._evaluate(self._scores)

    def anneal(self) -> WeightedDraws:
        power = 0.0
        for steps_left in range(_MOST_STEPS, 0, -1):
            rise = self._next_rise(1 - power) if steps_left > 1 else 1 - power
            finished = rise == 1 - power
            power += rise
            self._resample(special.softmax(rise * self._state[2]))
            for _ in range(_MOVES):
                self._move(power)
            if finished:
                break
        hazard = np.concatenate([self._move(1.0) for _ in range(_FINAL_MOVES)])
        return WeightedDraws(hazard, np.full(len(hazard), 1 / len(hazard)))

    def _evaluate(self, scores: Floats) -> Floats:
        """Rows of λ, ln g and ln(posterior/g), up to constants."""
        hazard = self._prior.hazard(scores)
        squares = scores**2 / 2
        most = squares.max(axis=0)
        widening = 1 - _WIDE**-2
        wide = widening * most + np.log(np.exp(widening * (squares - most)).mean(axis=0) / _WIDE)
        excess = np.logaddexp(0.0, wide)
        if peaks := self._peaks:
            offsets = peaks.log_shares - (peaks.scores**2).sum(axis=0) / 2
            excess = np.logaddexp(excess, special.logsumexp(scores.T @ peaks.scores + offsets, axis=1))
        return np.array([hazard, excess - squares.sum(axis=0), self._tests.log_likelihood(hazard) - excess])

    def _next_rise(self, rest: float) -> float:
        """A rise of β that keeps at least half of the particles effective."""
        rise = rest
        while _effective(rise * self._state[2]) < 0.5:
            rise *= 0.8
        return rise

    def _resample(self, weights: Floats) -> None:
        chosen = _systematic(weights, len(weights), self._rng)
        self._scores = self._scores[:, chosen]
        self._state = self._state[:, chosen]

    def _move(self, power: float) -> Floats:
        """One Metropolis–Hastings step of every particle, returning λ.

        Some of its scores turn by a random angle toward a fresh draw from a normal fit to the population
        (a Crank–Nicolson proposal). Shares and angles span all scales, so nothing needs tuning.
        """
        rng = self._rng
        scores = self._scores
        sources, size = scores.shape
        centre, spread = scores.mean(axis=1, keepdims=True), scores.std(axis=1, keepdims=True) + 1e-6
        chosen = rng.random(scores.shape, np.float32) < float(sources) ** -rng.random(size)
        turn = chosen * np.minimum(1.0, 10 ** rng.uniform(-1.3, 0.5, size))
        old = (scores - centre) / spread
        new = np.sqrt(1 - turn**2) * old + turn * rng.standard_normal(scores.shape, np.float32)
        proposal = centre + spread * new
        state = self._evaluate(proposal)
        change = state - self._state
        gain = change[1] + power * change[2] + (new**2 - old**2).sum(axis=0) / 2
        accepted = gain > -rng.standard_exponential(size)
        self._scores = np.where(accepted, proposal, scores)
        self._state = np.where(accepted, state, self._state)
        return self._state[0]
