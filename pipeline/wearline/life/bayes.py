"""The posterior of a Weibull life, by quadrature on a mesh that follows it.

The mesh starts on the prior and moves to wherever prior × likelihood has its mass, so the result is as
accurate when the tests land in the prior's far tail as when they land in its middle.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.core.interval import Interval
from wearline.life.data import LifeData
from wearline.life.distributions import DRAWS, LifeDistributions, even_points
from wearline.life.estimate import LifeEstimate
from wearline.life.fitting import Peak, fit_life
from wearline.life.likelihood import IMPOSSIBLE, Likelihood
from wearline.life.priors import Prior
from wearline.life.region import slopes_at, with_coefficients

_NODES = 129  # along each of two parameters
_NODES_ALONE = 2001  # when the shape is known
_NODES_STRESSED = 65  # with a stress, where each node is a fit of its own
_SLOPE_STEPS = 15  # a node whose slopes take more has no weight
_PASSES = 10  # at most, of moving the mesh, which stops once it is resolved
_NO_MASS = 1e-13  # a cell with a smaller share is dropped
_IGNORED_ROW = 40  # a row whose ln density stays so far below the highest need not be resolved
_COARSEST = 4  # resolved means that no cell holds over so many times an even share

LogLikelihood = Callable[[Floats, Floats], Floats]  # of a column of shapes, and a row of ln scales for each


def bayes_life(
    prior: Prior, data: LifeData | None = None, *, confidence: float = 0.9, seed: int = 0
) -> LifeEstimate:
    """Update a prior on a Weibull life with tests, and give the posterior.

    The posterior is integrated on a mesh that moves to its mass, so it has no sampling error. With a stress,
    the prior is for the level in use; the law's coefficients have flat priors, and are integrated out by
    Laplace's method.

    `prior` is a `StatedPrior` or comes from `prior_from_curve`, in the time unit of `data`. Without `data`
    the result is the prior itself. Limits are two-sided, and `seed` only orders the draws.

    Examples
    --------
    With shape 1 and a prior flat in ln scale, the posterior mean is the total time over r − 1. For these
    invented tests that is 1000/4.

    >>> from wearline.life import Belief, LifeData, StatedPrior, bayes_life
    >>> prior = StatedPrior(shape=1.0, scale=Belief(1, 1e6, "loguniform"))
    >>> round(bayes_life(prior, LifeData.from_times([50, 100, 200, 250, 400])).scale.value)
    250
    """
    shapes, log_scales, weights = _mesh(prior, data)
    along_shape, along_scale = even_points(DRAWS, seed)
    if len(shapes) == 1:
        along_scale = along_shape
    rows = np.searchsorted(np.cumsum(weights.sum(axis=1))[:-1], along_shape)
    below = np.cumsum(weights, axis=1) - weights / 2
    drawn = [
        np.interp(share * weights[row].sum(), below[row], log_scales[row])
        for row, share in zip(rows, along_scale, strict=True)
    ]
    draws = LifeDistributions.equally_likely(shapes[rows], drawn)
    estimate = LifeEstimate("bayes", confidence, _flatten(shapes, log_scales, weights), None, draws)
    if data is None or data.stress is None:
        return estimate
    draws = with_coefficients(draws, _stressed_peak(prior, data), seed)
    tail = (1 - confidence) / 2
    limits = np.quantile(np.asarray(draws.coefficients), [0.5, tail, 1 - tail], axis=0).T.tolist()
    return replace(estimate, draws=draws, coefficients=[Interval(*each) for each in limits])


def log_likelihood_of(prior: Prior, data: LifeData) -> LogLikelihood:
    """Give the tests' log-likelihood over the prior's two parameters."""
    if data.stress is None:
        plain = Likelihood(data)
        return lambda shapes, log_scales: plain.values(shapes, plain.levels(shapes, log_scales))
    peak = _stressed_peak(prior, data)

    def integrated(shapes: Floats, log_scales: Floats) -> Floats:
        levels = peak.likelihood.levels(shapes, log_scales)
        shapes = np.broadcast_to(shapes, log_scales.shape)
        found = slopes_at(peak, shapes.ravel(), levels.ravel(), _SLOPE_STEPS)
        with np.errstate(all="ignore"):  # slopes are coefficients × shape
            widths = -np.linalg.slogdet(-found.hessians[:, 2:, 2:] * shapes.reshape(-1, 1, 1) ** 2)[1] / 2
        return np.where(np.isfinite(widths), found.values + widths, IMPOSSIBLE).reshape(levels.shape)

    return integrated


def _stressed_peak(prior: Prior, data: LifeData) -> Peak:
    if data.linear:
        remedy = "State the `stress.coefficient`, or use the power or the exponential law"
        raise InputError(
            "a `prior` cannot be combined with a linear stress law that is still to be fitted", remedy
        )
    try:
        return fit_life(data, shape=prior.known_shape).peak
    except InputError:  # too few failures for a shape of their own: start from the prior's
        return fit_life(data, shape=prior.known_shape or float(np.exp(prior.shape_nodes(3)[1]))).peak


def posterior(prior: Prior, data: LifeData | None) -> LifeDistributions:
    """The quadrature's nodes and weights."""
    return _flatten(*_mesh(prior, data))


def _flatten(shapes: Floats, log_scales: Floats, weights: Floats) -> LifeDistributions:
    return LifeDistributions(np.repeat(shapes, log_scales.shape[1]), log_scales.ravel(), weights.ravel())


def _mesh(prior: Prior, data: LifeData | None) -> tuple[Floats, Floats, Floats]:
    """Shapes, a row of ln scales for each, and the weight of every node."""
    of_tests = None if data is None else log_likelihood_of(prior, data)
    stressed = data is not None and data.stress is not None
    nodes = _NODES_STRESSED if stressed else _NODES

    def along_scale(shapes: Floats, count: int) -> tuple[Floats, Floats, Floats]:
        column = shapes[:, None]

        def log_density(log_scales: Floats) -> Floats:
            return prior.log_density(column, log_scales) + (of_tests(column, log_scales) if of_tests else 0.0)

        return _integrate(log_density, prior.scale_nodes(column, count))

    if prior.known_shape is not None:
        shapes = np.array([prior.known_shape])
        return shapes, *along_scale(shapes, _NODES_ALONE)[:2]
    log_shapes, shares, _ = _integrate(
        lambda logs: along_scale(np.exp(logs[0]), nodes)[2].T, prior.shape_nodes(nodes)[None]
    )
    shapes = np.exp(log_shapes[0])
    log_scales, weights, _ = along_scale(shapes, nodes)
    return shapes, log_scales, weights * shares.T


def _integrate(log_density: Callable[[Floats], Floats], start: Floats) -> tuple[Floats, Floats, Floats]:
    """Integrate along each row: the final nodes, their weights adding up to 1, and ln of the integral.

    Each pass drops the cells without mass. It spreads half of the nodes over the rest as `start` spreads
    them, which covers the tails, and half by mass, which resolves every mode. The rule is the trapezoid.
    """
    count = start.shape[1]
    even = np.linspace(1e-12, 1 - 1e-12, count)
    nodes = start
    places = np.broadcast_to(even, start.shape)
    for attempt in range(_PASSES):
        logs = log_density(nodes)
        top = logs.max(axis=1, keepdims=True)
        density = np.exp(logs - top)
        halves = np.maximum(np.diff(nodes), 1e-300) / 2
        mass = np.zeros_like(density)
        mass[:, 1:] += density[:, 1:] * halves
        mass[:, :-1] += density[:, :-1] * halves
        total = mass.sum(axis=1, keepdims=True)
        # A cell counts at its higher end, so that a peak between two nodes is not lost.
        most = 2 * halves * np.maximum(density[:, 1:], density[:, :-1]) / total
        resolved = most[top[:, 0] >= top.max() - _IGNORED_ROW].max() < _COARSEST / count
        if attempt == _PASSES - 1 or (attempt and resolved):
            break
        spacings = (
            np.maximum(np.diff(places), 1e-300) * (most > _NO_MASS),
            np.sqrt(most) * (most > _NO_MASS),
        )
        reached = np.zeros_like(density)
        reached[:, 1:] = (
            np.cumsum(sum(each / each.sum(axis=1, keepdims=True) for each in spacings), axis=1) / 2
        )
        places = np.array([np.interp(even, *row) for row in zip(reached, places, strict=True)])
        nodes = np.array([np.interp(at, even, row) for at, row in zip(places, start, strict=True)])
    return nodes, mass / total, top + np.log(total)
