"""What a system study keeps on disk."""

from dataclasses import dataclass, field

from wearline.system import Assessment, Diagram, Mode, StageTests, Structure
from wearline.system.common_causes import CommonCause


@dataclass(frozen=True)
class SystemInputs:
    """Everything but the linked modes, validated."""

    diagram: Diagram
    modes: list[Mode]
    components: dict[str, str]  # by mode
    tests: list[StageTests]
    structure: Structure | None = None  # for the drawing; like the diagram, with the common causes joined
    common_causes: list[CommonCause] = field(default_factory=list)  # which have yet to split the modes


@dataclass(frozen=True)
class SystemModel:
    """The structure and its assessment, whose `importance` holds the modes."""

    diagram: Diagram
    assessment: Assessment
