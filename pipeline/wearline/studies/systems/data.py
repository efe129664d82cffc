"""What a system study keeps on disk."""

from dataclasses import dataclass

from wearline.system import Assessment, Diagram, Mode, StageTests


@dataclass(frozen=True)
class SystemInputs:
    """Everything but the linked modes, validated."""

    diagram: Diagram
    modes: list[Mode]
    components: dict[str, str]  # by mode
    tests: list[StageTests]


@dataclass(frozen=True)
class SystemModel:
    """The structure and its assessment, whose `importance` holds the modes."""

    diagram: Diagram
    assessment: Assessment
