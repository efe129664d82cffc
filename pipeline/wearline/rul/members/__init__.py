"""The forecasters that the ensemble stacks. docs/architecture.md, "Adding a member", shows how to add one."""

from collections.abc import Iterable
from functools import partial
from typing import ClassVar, Protocol, Self

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.rul.members.age_only import AgeOnly
from wearline.rul.members.forest import Forest
from wearline.rul.members.hazard import Hazard
from wearline.rul.members.index_path import IndexPath
from wearline.rul.members.network import Network
from wearline.rul.members.path import SensorPath
from wearline.rul.preprocessor import View
from wearline.rul.training_set import TrainingSet, attempt


class Member(Protocol):
    """A frozen dataclass. Its fields are what is stored, so they hold every setting that forecasts use."""

    title: ClassVar[str]  # for the report

    @classmethod
    def fit(cls, training: TrainingSet) -> Self:
        """Raises an `InputError` with the reason if these data cannot support it."""

    def quantiles(self, view: View) -> Floats:
        """(cuts, levels): each cut's remaining life at `distribution.LEVELS`, given that it is alive."""


# By the name that summaries and stored models use.
MEMBERS: dict[str, type[Member]] = {
    "age_only": AgeOnly,
    "trees": Forest,
    "hazard": Hazard,
    "path": SensorPath,
    "network": Network,
    "index": IndexPath,
}


def fit_members(training: TrainingSet, names: Iterable[str]) -> tuple[dict[str, Member], dict[str, str]]:
    """Those that can be fitted, and why each of the others cannot."""
    fitted = {}
    dropped = {}
    for name in names:
        outcome = attempt(partial(MEMBERS[name].fit, training))
        if isinstance(outcome, InputError):
            dropped[name] = outcome.cause
        else:
            fitted[name] = outcome
    return fitted, dropped
