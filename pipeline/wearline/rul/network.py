"""A small ensemble of neural networks that gives a mean and a spread, stored as plain arrays.

scikit-learn's networks fit a mean alone, one at a time; here all members train in one batched pass.
"""

import itertools
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wearline.core.arrays import Floats

_MEMBERS, _WIDTH = 4, 32
_STEPS, _BATCH = 1200, 128
_RATE, _DECAY = 0.01, 0.45
_LEAST_LOG_SPREAD = -4.0

Array = NDArray[np.floating]


@dataclass(frozen=True)
class Network:
    """Two hidden layers a member. Inputs are standardised; an unknown input counts as its mean."""

    centre: Floats
    scale: Floats
    low: Floats  # the standardised inputs' range in training
    high: Floats
    layers: list[Array]  # weights and biases in turn, each with the members on its first axis

    def predict(self, inputs: Floats) -> tuple[Floats, Floats, Floats]:
        """The mean, the standard deviation, and how far each row lies outside the training range."""
        standard = np.nan_to_num((inputs - self.centre) / self.scale)
        inside = np.clip(standard, self.low, self.high)
        output = forward(self.layers, inside[None])[0]
        mean, log_spread = output[..., 0], np.clip(output[..., 1], _LEAST_LOG_SPREAD, 1)
        variance = np.exp(2 * log_spread).mean(axis=0) + mean.var(axis=0)
        return mean.mean(axis=0), np.sqrt(variance), np.abs(standard - inside).max(axis=1)


def fit_network(inputs: Floats, target: Floats, seed: int) -> Network:
    """AdamW on the Gaussian log likelihood, for a fixed number of steps with a falling rate."""
    random = np.random.default_rng(seed)
    centre, scale = np.nanmean(inputs, axis=0), np.nanstd(inputs, axis=0) + 0.02
    standard = np.nan_to_num((inputs - centre) / scale)
    sizes = [inputs.shape[1], _WIDTH, _WIDTH, 2]
    start: list[Array] = []
    for before, after in itertools.pairwise(sizes):
        spread = (0.1 if after == 2 else 1.0) / np.sqrt(before)
        start += [random.normal(0, spread, (_MEMBERS, before, after)), np.zeros((_MEMBERS, 1, after))]
    start[-1][...] = target.mean(), np.log(target.std() + 0.02)
    flat = np.concatenate([part.ravel() for part in start]).astype(np.float32)
    pieces = np.split(flat, np.cumsum([part.size for part in start])[:-1])
    layers = [piece.reshape(part.shape) for piece, part in zip(pieces, start, strict=True)]
    decays = np.concatenate(
        [np.full(p.size, _DECAY * (at % 2 == 0), np.float32) for at, p in enumerate(start)]
    )
    momentum, power = np.zeros_like(flat), np.zeros_like(flat)
    rows, wanted = standard.astype(np.float32), target.astype(np.float32)
    for step, batch in enumerate(random.integers(len(rows), size=(_STEPS, _MEMBERS, _BATCH)), 1):
        slope = np.concatenate([part.ravel() for part in gradient(layers, rows[batch], wanted[batch])])
        momentum += 0.1 * (slope - momentum)
        power += 0.01 * (slope**2 - power)
        rate = _RATE * min(step / 50, 1 - (step - 1) / _STEPS)
        flat -= rate * (momentum / (np.sqrt(power / (1 - 0.99**step)) + 1e-7) + decays * flat)
    stored = [layer.astype(float) for layer in layers]
    return Network(centre, scale, standard.min(axis=0), standard.max(axis=0), stored)


def forward(layers: list[Array], inputs: Array) -> tuple[Array, list[Array]]:
    """The output, and the input of each layer."""
    seen = [inputs]
    for weight, bias in zip(layers[:-2:2], layers[1:-2:2], strict=True):
        seen.append(np.tanh(seen[-1] @ weight + bias))
    return seen[-1] @ layers[-2] + layers[-1], seen


def gradient(layers: list[Array], inputs: Array, target: Array) -> list[Array]:
    """Of the mean of w·(ln σ + (y − μ)²/2σ²), holding w = σ fixed so that easy rows do not dominate."""
    output, seen = forward(layers, inputs)
    spread = np.exp(np.clip(output[..., 1], _LEAST_LOG_SPREAD, 1))
    score = (output[..., 0] - target) / spread
    weight = spread / target.shape[1]
    back = np.stack([weight * score / spread, weight * (1 - score**2)], axis=-1)
    slopes: list[Array] = []
    ones = np.ones((1, 1, target.shape[1]), back.dtype)
    for depth in reversed(range(len(seen))):
        slopes = [seen[depth].transpose(0, 2, 1) @ back, ones @ back, *slopes]
        if depth:
            back = (back @ layers[2 * depth].transpose(0, 2, 1)) * (1 - seen[depth] ** 2)
    return slopes
