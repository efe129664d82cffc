"""A life study's validated tests, and the prior that params state."""

from dataclasses import dataclass, field

from wearline.core.arrays import Floats
from wearline.life import Belief, LifeData, StatedPrior, TwoPhase
from wearline.life.forecast import Survivors
from wearline.params.life import LifeStudy
from wearline.results.life import UnusedColumn

USUAL_SHAPES = Belief(0.7, 5.0)


@dataclass(frozen=True)
class StressAxis:
    """Levels of one stress as the table writes them: those tested, the one in use and some between."""

    levels: Floats
    offsets: Floats  # the same as in `LifeData.stress`
    lowest: float  # tested
    highest: float


@dataclass(frozen=True)
class Records:
    """The validated table."""

    data: LifeData  # the tests that enter the likelihood
    first_phase: LifeData | None  # the two-phase method's earlier tests
    groups: dict[str, LifeData] = field(default_factory=dict)
    modes: dict[str, LifeData] = field(default_factory=dict)  # all units, with only that mode's failures
    axes: list[StressAxis] = field(default_factory=list)  # one for each of the study's stresses
    survivors: dict[str, Survivors] = field(default_factory=dict)  # by group, or under ""
    unused: list[UnusedColumn] = field(default_factory=list)


def two_phase_method(study: LifeStudy, records: Records) -> TwoPhase | None:
    entry = study.prior.two_phase if study.prior else None
    if not (entry and records.first_phase and study.shape):
        return None
    alpha = entry.alpha or study.alpha
    return TwoPhase(records.first_phase, records.data, study.shape, entry.similar_scale, entry.weight, alpha)


def stated_prior(study: LifeStudy, records: Records) -> StatedPrior | None:
    """The study's prior, unless it has none or takes it from another study."""
    if study.prior is None or study.prior.source:
        return None
    if method := two_phase_method(study, records):
        return method.prior()
    stated = (study.prior.shape, study.prior.scale)
    shape, scale = (Belief(**each.model_dump()) if each else None for each in stated)
    if scale is None:
        return StatedPrior.on_shape_alone(shape or USUAL_SHAPES, records.data)
    return StatedPrior(study.shape or shape or USUAL_SHAPES, scale)
