"""The random-coefficient model on the few mixtures of sensors that show wear."""

from dataclasses import dataclass
from typing import ClassVar, Self

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.rul.path_model.posterior import PathModel
from wearline.rul.preprocessor import View
from wearline.rul.training_set import TrainingSet


@dataclass(frozen=True)
class SensorPath:
    title: ClassVar[str] = "Path model"

    paths: PathModel

    @classmethod
    def fit(cls, training: TrainingSet) -> Self:
        if isinstance(paths := training.units.paths, InputError):
            raise paths
        return cls(paths)

    def quantiles(self, view: View) -> Floats:
        return view.posterior(self.paths).quantiles
