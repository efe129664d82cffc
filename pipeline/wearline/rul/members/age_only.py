"""The simplest rival: the life left to any unit of that age."""

from dataclasses import dataclass
from typing import ClassVar, Self

from wearline.core.arrays import Floats
from wearline.rul.preprocessor import View
from wearline.rul.training_set import TrainingSet


@dataclass(frozen=True)
class AgeOnly:
    title: ClassVar[str] = "Age alone"

    @classmethod
    def fit(cls, training: TrainingSet) -> Self:
        return cls()  # other members need the model of age too, so the preprocessor holds it

    def quantiles(self, view: View) -> Floats:
        return view.preprocessor.age.remaining(view.ages)
