"""The one loop over folds: fit without each, and forecast its units."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from wearline.core.arrays import Flags, Floats, Ints
from wearline.core.errors import InputError
from wearline.degradation.censored import SectionDistribution
from wearline.degradation.section_fit import bootstrap
from wearline.health.histories import Histories
from wearline.rul.age import fit_age
from wearline.rul.course import CoursePlan
from wearline.rul.fleet_curve import by_mean_variance, degrading
from wearline.rul.held_out import Cuts, fraction_rows, known_lives, score_cuts
from wearline.rul.index.fit import IndexRecipe, fit_index
from wearline.rul.landmarks import Landmarks, draw_landmarks, join_landmarks
from wearline.rul.members import fit_members
from wearline.rul.model import BaseModels
from wearline.rul.sampling import assign_folds
from wearline.rul.training_set import TrainingSet, in_batches

# Of failed units, over all folds. More cost time, and hardly steady the weights.
_LANDMARKS = 3000
_LANDMARKS_PER_FAILURE = 40


@dataclass(frozen=True)
class OutOfFold:
    """Held-out units, forecast at their landmarks, at fractions of their lives and along their course."""

    unit: Ints  # (forecasts,)
    age: Floats
    at_landmark: Flags
    on_course: Flags
    misfit: Floats
    stray: Floats
    landmarks: Landmarks
    quantiles: dict[str, Floats]  # by model
    dropped: dict[str, str]  # why each of the others gave none


@dataclass(frozen=True)
class CrossValidation:
    histories: Histories
    weights: Floats  # how many units each stands for
    recipe: IndexRecipe
    folds: int
    seed: int
    effort: float = 1.0

    @cached_property
    def fold_of(self) -> Ints:
        return assign_folds(self.histories, self.folds, self.seed)

    @cached_property
    def course_plan(self) -> CoursePlan:
        return CoursePlan.of(self.histories, self.weights, self.effort, self.seed)

    def run(
        self,
        members: Sequence[str],
        family: SectionDistribution | None = None,
        progress: Callable[[range], Iterable[int]] = iter,
        *,
        landmarks: bool = True,
    ) -> OutOfFold:
        """With a `family`, the mean/variance model forecasts too. Without `landmarks`, only cuts are made."""
        folds = range(self.fold_of.max() + 1)
        return _joined([self._fold(fold, members, family, landmarks) for fold in progress(folds)])

    def index_alone(self) -> Cuts:
        """Just age and the index, which take seconds, on the same folds and cuts."""
        found = self.run(["age_only", "index"], landmarks=False)
        limit = fit_age(self.histories.lives, self.weights).limit(found.age)[:, None]
        return self.cuts(found, {name: np.minimum(each, limit) for name, each in found.quantiles.items()})

    def cuts(self, found: OutOfFold, quantiles: dict[str, Floats]) -> Cuts:
        """The forecasts at fractions of known lives, with the truth beside them."""
        rows = ~found.at_landmark & ~found.on_course
        at_cuts = {name: each[rows] for name, each in quantiles.items()}
        return score_cuts(self.histories, found.unit[rows], found.age[rows], at_cuts, *self._known_lives)

    @cached_property
    def _known_lives(self) -> tuple[Floats, float]:
        return known_lives(self.histories, self.weights, self.seed)

    def _fold(
        self, fold: int, names: Sequence[str], family: SectionDistribution | None, with_landmarks: bool
    ) -> OutOfFold:
        kept = np.flatnonzero(self.fold_of != fold)
        held = np.flatnonzero(self.fold_of == fold)
        index, units = fit_index(self.histories.take(kept), self.weights[kept], self.recipe, self.seed)
        training = index.training_set(units, self.effort)
        members, dropped = fit_members(training, names)
        paths = BaseModels(training.preprocessor, members).paths

        histories = self.histories.take(held)
        readings = training.preprocessor.read(histories)
        per_failure = min(_LANDMARKS_PER_FAILURE, _LANDMARKS / self.histories.failed.sum()) * self.effort
        count = round(histories.failed.sum() * per_failure) if with_landmarks else 0
        marked, landmarks = draw_landmarks(readings, self.weights[held], count, self.seed)
        shares, until = self._known_lives
        cut = fraction_rows(histories, np.flatnonzero(shares[held] > 0), until)
        course = self.course_plan.rows(histories, held) if with_landmarks else cut[:0]
        rows = np.r_[marked, cut, course]

        parts = []
        misfits = []
        strays = []
        for batch in in_batches(rows):
            view = training.preprocessor.view(readings, batch)
            parts.append({name: member.quantiles(view) for name, member in members.items()})
            misfits.append(view.posterior(paths).misfit if paths else np.zeros(len(batch)))
            strays.append(view.stray)
        quantiles = {name: np.concatenate([part[name] for part in parts]) for name in members}
        if family:
            with suppress(InputError):  # the histories hardly overlap in age
                quantiles["mean_variance"] = _by_mean_variance(training, family, histories.time[rows])
        return OutOfFold(
            held[histories.owner[rows]],
            histories.time[rows],
            np.arange(len(rows)) < len(marked),
            np.arange(len(rows)) >= len(marked) + len(cut),
            np.concatenate(misfits),
            np.concatenate(strays),
            replace(landmarks, unit=held[landmarks.unit]),
            quantiles,
            dropped,
        )


def _by_mean_variance(training: TrainingSet, family: SectionDistribution, ages: Floats) -> Floats:
    units = training.units
    index = training.preprocessor.health(units.blocks)
    level = training.preprocessor.index_profile[-1]
    fit = bootstrap(degrading(index, units.histories.lives, units.weights, level, family), draws=0)
    return by_mean_variance(fit.model, ages)


def _joined(folds: list[OutOfFold]) -> OutOfFold:
    """Only the models that gave numbers in every fold stay."""
    dropped = {name: why for fold in folds for name, why in fold.dropped.items()}
    quantiles = {}
    for name in folds[0].quantiles:
        if all(name in fold.quantiles for fold in folds):
            whole = np.concatenate([fold.quantiles[name] for fold in folds])
            if np.isfinite(whole).all():
                quantiles[name] = whole
            else:
                dropped[name] = "some of its held-out forecasts were not numbers"
    parts = ("unit", "age", "at_landmark", "on_course", "misfit", "stray")
    columns = {part: np.concatenate([getattr(fold, part) for fold in folds]) for part in parts}
    landmarks = join_landmarks([fold.landmarks for fold in folds])
    return OutOfFold(**columns, landmarks=landmarks, quantiles=quantiles, dropped=dropped)
