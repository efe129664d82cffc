"""A fleet study's validated data. The rows themselves stay in their partitions."""

from dataclasses import dataclass
from typing import Any, Self

from wearline.core.arrays import Floats
from wearline.params.fleets import FleetStudy, TrainingKeys
from wearline.partitions.store import Catalogue
from wearline.studies.findings import Context
from wearline.studies.fleets.stored_settings import Description, Roster


@dataclass(frozen=True)
class FleetData:
    description: Description
    train: Catalogue
    current: Catalogue | None
    truth: Floats | None
    training_files: int  # they come first among the study's files
    ended: Catalogue | None = None  # the lives that have ended since the last review, or since training
    as_of: float | None = None  # None without dates
    roster: Roster | None = None
    training_hash: str | None = None  # of the training rows, where they are not just those of some files


@dataclass(frozen=True)
class TrainingInputs:
    """All that training depends on beside its rows, so that nothing else makes the pipeline retrain."""

    catalogue: Catalogue
    params: dict[str, Any]
    seed: int
    screen: bool
    context: Context

    @classmethod
    def of(cls, study: FleetStudy, data: FleetData, context: Context) -> Self:
        files = dict(list(context.files.items())[: data.training_files])
        if data.training_hash:
            files = {"training rows": data.training_hash}
        own = Context(context.label, context.origin, files, [], context.time_unit)
        params = study.model_dump(include=set(TrainingKeys.model_fields))
        return cls(data.train, params, study.seed, study.columns.sensors is None, own)
