"""Judge a health index by the forecasts that it gives alone, without training the rest of the league."""

import numpy as np
from threadpoolctl import threadpool_limits

from wearline.core.arrays import Floats
from wearline.health.histories import Histories
from wearline.rul.age import fit_age
from wearline.rul.experts_fit import index_experts
from wearline.rul.folds import assign_folds
from wearline.rul.held_out import Cuts, fraction_rows, known_lives, score_cuts
from wearline.rul.index_fit import Recipe, fit_index


def cross_validate_index(
    histories: Histories, weights: Floats, recipe: Recipe, folds: int, seed: int
) -> Cuts:
    """On the folds and cuts of `train_fleet`. `index` is missing if some fold could not fit that model."""
    fold_of, (shares, until) = assign_folds(histories, folds, seed), known_lives(histories, weights, seed)
    units, ages, found = [], [], []
    with threadpool_limits(1):
        for fold in range(fold_of.max() + 1):
            kept, held = np.flatnonzero(fold_of != fold), np.flatnonzero(fold_of == fold)
            experts = index_experts(*fit_index(histories.take(kept), weights[kept], recipe, seed))
            own = histories.take(held)
            rows = fraction_rows(own, np.flatnonzero(shares[held] > 0), until)
            view = experts.view(experts.read(own), rows)
            members = ("age_only", "index") if experts.index_paths else ("age_only",)
            found.append({name: view.forecast(name) for name in members})
            units.append(held[own.owner[rows]])
            ages.append(own.time[rows])
    age = np.concatenate(ages)
    limit = fit_age(histories.lives, weights).limit(age)[:, None]
    joined = {name: np.concatenate([each[name] for each in found]) for name in min(found, key=len)}
    forecasts = {name: np.minimum(each, limit) for name, each in joined.items() if np.isfinite(each).all()}
    return score_cuts(histories, np.concatenate(units), age, forecasts, shares, until)
