"""A system's evidence under one set of choices, and the limit that can be signed for it."""

from dataclasses import dataclass, replace

from wearline.params.systems import SystemStudy
from wearline.studies.systems.data import SystemInputs
from wearline.system import Assessment, Mode, StageTests, assess
from wearline.system.common_causes import split_modes
from wearline.system.propagation import cost_of_draw

SIDE_DRAWS = 20_000  # for a limit that stands beside the signed one, to about 1 % of its hazard
_SIDE_WORK = 2.5e7  # draws × nodes for each such limit, of which a study may need dozens
_LEAST_DRAWS = 1_000


@dataclass(frozen=True)
class Case:
    """`modes` include the linked ones, and have yet to be split by their common causes."""

    study: SystemStudy
    inputs: SystemInputs
    modes: list[Mode]
    tests: list[StageTests]
    worn: list[str]  # the linked modes that are not new parts

    def assessed(self, draws: int, cut_sets: int = 0) -> Assessment:
        study = self.study
        modes = split_modes(self.modes, self.inputs.common_causes)
        return assess(
            self.inputs.diagram, modes, self.tests, study.confidence, draws, study.seed, cut_sets, study.prior
        )

    def signed(self, result: Assessment) -> tuple[float, str]:
        """The limit that can be signed, and what it rests on."""
        if not result.stages:
            return result.prior.lower, "the failure modes alone"
        last = result.stages[-1]
        is_contradicted = bool(last.tests.timed and last.tests.timed.conflict)
        if is_contradicted and (last.alone.lower < last.fused.lower or not result.draws):
            # Failures at ages that the model rules out may have a cause that the modes lack.
            signed = last.alone.lower, "the system tests alone, whose failure ages contradict their shape"
        elif last.conflict == "worse":
            signed = last.alone.lower, "the system tests alone, which contradict the modes"
        elif not result.draws:
            signed = last.alone.lower, "the system tests alone"
        else:
            signed = last.fused.lower, "the failure modes and the system tests"
        if self.worn and result.prior.lower < signed[0]:
            return result.prior.lower, "the failure modes alone, as the tests were of new parts"
        return signed

    def limit(self, draws: int = SIDE_DRAWS) -> float:
        """The signed limit alone, at less cost."""
        affordable = max(int(_SIDE_WORK / cost_of_draw(self.inputs.diagram)), _LEAST_DRAWS)
        last_stage = replace(self, tests=self.tests[-1:])
        return self.signed(last_stage.assessed(min(draws, self.study.draws, affordable)))[0]

    def meets_goal(self, lower: float) -> bool | None:
        return None if self.study.goal is None else lower >= self.study.goal
