"""The two-phase zero-failure method of Jiang, Xing, Wang and Wang."""

from dataclasses import dataclass, replace

from wearline.core.errors import InputError
from wearline.core.interval import Interval
from wearline.life.bayes import bayes_life
from wearline.life.classical import modified_mle
from wearline.life.data import LifeData, joined
from wearline.life.priors import Belief, StatedPrior


@dataclass(frozen=True)
class TwoPhase:
    """A design tested without failure, improved, and tested without failure again.

    The scale's prior is uniform from the first phase's modified MLE up to
    weight × the second phase's modified MLE + (1 − weight) × the scale of a similar part.
    The likelihood is the second phase's alone: use `bayes_life(method.prior(), method.second)`.

    `shape` is the known Weibull shape, `alpha` the α of the modified MLEs, and `similar_scale` is in the time
    unit of the tests. The result leans on `weight`: see `sensitivity`.

    References
    ----------
    Jiang, Xing, Wang and Wang, "Reliability Evaluation for Turbo Pump Component in Two-phase Development with
    No Failure Data".

    Examples
    --------
    The paper's turbopump. It samples the posterior mean as 3296.1 s.

    >>> from wearline.life import LifeData, TwoPhase, bayes_life
    >>> first, second = (LifeData.from_times([t], failed=[0], counts=[10]) for t in (800, 2129.5))
    >>> method = TwoPhase(first, second, shape=1.5, similar_scale=3120)
    >>> [round(end, 1) for end in method.scale_range()]
    [2129.5, 3629.7]
    >>> round(bayes_life(method.prior(), method.second).scale.value)
    3298
    """

    first: LifeData
    second: LifeData
    shape: float
    similar_scale: float
    weight: float = 0.2
    alpha: float = 0.1

    def __post_init__(self) -> None:
        if self.first.failures or self.second.failures:
            raise InputError(
                "the two-phase method is for tests without failures, and these have some",
                "Keep the last phase's rows, and state what the first showed in `prior.scale`",
            )

    def modified_mles(self) -> dict[str, float]:
        """The scale by the modified MLE, from each phase and from both together."""
        named = {"phase_1": self.first, "phase_2": self.second, "pooled": joined([self.first, self.second])}
        return {name: modified_mle(data, self.shape, self.alpha) for name, data in named.items()}

    def scale_range(self) -> tuple[float, float]:
        """The ends of the prior."""
        scales = self.modified_mles()
        return scales["phase_1"], self.weight * scales["phase_2"] + (1 - self.weight) * self.similar_scale

    def prior(self) -> StatedPrior:
        """The uniform prior over `scale_range`. An empty range raises `InputError`."""
        lower, upper = self.scale_range()
        if upper <= lower * (1 + 1e-6):
            raise InputError(
                f"the two-phase prior is empty: its upper end, {upper:g}, is not above the {lower:g} that "
                "the first phase shows",
                "Check `similar_scale`, `weight` and the order of the phases, or use the known `shape` alone",
            )
        return StatedPrior(self.shape, Belief(lower, upper, "uniform"))

    def sensitivity(self, confidence: float = 0.9) -> dict[float, Interval]:
        """Give the posterior scale at weights from 0 to 1, leaving out those at which the prior is empty."""
        scales = {}
        for weight in sorted({self.weight, *(step / 10 for step in range(11))}):
            try:
                prior = replace(self, weight=weight).prior()
            except InputError:
                continue
            scales[weight] = bayes_life(prior, self.second, confidence=confidence).scale
        return scales
