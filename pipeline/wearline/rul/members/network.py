"""A small ensemble of neural networks that gives a mean and a spread, stored as plain arrays.

scikit-learn's networks fit a mean alone, one at a time; here all train in one batched pass.
"""

import itertools
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from wearline.core.arrays import Floats
from wearline.rul.preprocessor import View
from wearline.rul.training_set import TrainingSet

_NETWORKS = 4  # whose disagreement adds to the spread
_WIDTH = 32
_STEPS = 1200
_BATCH = 128
_RATE = 0.01  # at its peak
_DECAY = 0.45  # strong, as a fleet has few independent lives
_LOG_SPREADS = (-4.0, 1.0)  # the range of a network's output, which keeps the gradient finite

Array = NDArray[np.floating]


@dataclass(frozen=True)
class Network:
    """Two hidden layers each. Inputs are standardised; an unknown input counts as its mean."""

    title: ClassVar[str] = "Network"

    centre: Floats
    scale: Floats
    low: Floats  # the standardised inputs' range in training
    high: Floats
    layers: list[Array]  # weights and biases in turn, each with the networks on its first axis
    log_spreads: tuple[float, ...] = _LOG_SPREADS

    @classmethod
    def fit(cls, training: TrainingSet) -> Self:
        rows, lives = training.targets
        inputs = training.cuts.smooth_features[rows]
        return cls.regress(inputs, lives, training.scaled(_STEPS), training.seed)

    @classmethod
    def regress(cls, inputs: Floats, target: Floats, steps: int, seed: int) -> Self:
        centre = np.nanmean(inputs, axis=0)
        scale = np.nanstd(inputs, axis=0) + 0.02
        standard = np.nan_to_num((inputs - centre) / scale)
        layers = _train(standard, target, steps, seed)
        return cls(centre, scale, standard.min(axis=0), standard.max(axis=0), layers)

    def quantiles(self, view: View) -> Floats:
        mean, spread, _ = self.predict(view.smooth_features)
        return view.preprocessor.age.scale.from_normal(mean, spread)

    def predict(self, inputs: Floats) -> tuple[Floats, Floats, Floats]:
        """The mean, the standard deviation, and how far each row lies outside the training range."""
        standard = np.nan_to_num((inputs - self.centre) / self.scale)
        inside = np.clip(standard, self.low, self.high)
        output = forward(self.layers, inside[None])[0]
        mean = output[..., 0]
        log_spread = output[..., 1].clip(self.log_spreads[0], self.log_spreads[1])
        variance = np.exp(2 * log_spread).mean(axis=0) + mean.var(axis=0)
        return mean.mean(axis=0), np.sqrt(variance), np.abs(standard - inside).max(axis=1)


def _train(inputs: Floats, target: Floats, steps: int, seed: int) -> list[Array]:
    """AdamW on the Gaussian log likelihood, for a fixed number of steps with a falling rate."""
    random = np.random.default_rng(seed)
    sizes = [inputs.shape[1], _WIDTH, _WIDTH, 2]
    start: list[Array] = []
    for before, after in itertools.pairwise(sizes):
        spread = (0.1 if after == 2 else 1.0) / np.sqrt(before)
        start += [random.normal(0, spread, (_NETWORKS, before, after)), np.zeros((_NETWORKS, 1, after))]
    start[-1][...] = target.mean(), np.log(target.std() + 0.02)
    flat = np.concatenate([part.ravel() for part in start]).astype(np.float32)
    pieces = np.split(flat, np.cumsum([part.size for part in start])[:-1])
    layers = [piece.reshape(part.shape) for piece, part in zip(pieces, start, strict=True)]
    decays = np.concatenate(
        [np.full(p.size, _DECAY * (at % 2 == 0), np.float32) for at, p in enumerate(start)]
    )
    momentum = np.zeros_like(flat)
    power = np.zeros_like(flat)
    rows = inputs.astype(np.float32)
    wanted = target.astype(np.float32)
    for step, batch in enumerate(random.integers(len(rows), size=(steps, _NETWORKS, _BATCH)), 1):
        slope = np.concatenate([part.ravel() for part in gradient(layers, rows[batch], wanted[batch])])
        momentum += 0.1 * (slope - momentum)
        power += 0.01 * (slope**2 - power)
        rate = _RATE * min(step / 50, 1 - (step - 1) / steps)
        flat -= rate * (momentum / (np.sqrt(power / (1 - 0.99**step)) + 1e-7) + decays * flat)
    return [layer.astype(float) for layer in layers]


def forward(layers: list[Array], inputs: Array) -> tuple[Array, list[Array]]:
    """The output, and the input of each layer."""
    seen = [inputs]
    for weight, bias in zip(layers[:-2:2], layers[1:-2:2], strict=True):
        seen.append(np.tanh(seen[-1] @ weight + bias))
    return seen[-1] @ layers[-2] + layers[-1], seen


def gradient(layers: list[Array], inputs: Array, target: Array) -> list[Array]:
    """Of the mean of w·(ln σ + (y − μ)²/2σ²), holding w = σ fixed so that easy rows do not dominate."""
    output, seen = forward(layers, inputs)
    spread = np.exp(output[..., 1].clip(*_LOG_SPREADS))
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
