"""Fit the features of a wear study."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from wearline.core.errors import InputError
from wearline.wear.cautions import fit_warnings
from wearline.wear.model import FeatureModel, Fit, WearModel, describe
from wearline.wear.readings import Feature, Stress, naming
from wearline.wear.scaled import Scaled, scale
from wearline.wear.selection import check_support, choose


def fit_wear(
    features: Sequence[Feature],
    model: str = "auto",
    *,
    two_sided: bool = False,
    stress: Stress | None = None,
    draws: int = 1000,
    seed: int = 0,
) -> WearModel:
    """Fit `model` to each feature, with `draws` draws of its parameters.

    Of two limits, only the one that the mean moves toward counts as failure, unless `two_sided`.
    """
    fitted = []
    for place, (feature, data) in enumerate(zip(features, check_wear(features, model, stress), strict=True)):
        with naming(feature):
            fitted.append(
                _fit_feature(feature, data, model, two_sided, draws, np.random.default_rng([seed, place]))
            )
    return WearModel(fitted)


def estimate_parameters(feature: Feature, model: str, stress: Stress | None = None) -> dict[str, float]:
    """Only the point estimates of `model`. They need no limits and no draws."""
    with naming(feature):
        data = scale(feature, stress)
        choice = choose(data, model)
    estimator = choice.estimators[choice.model]
    described = describe(Fit(choice.model, estimator.family, estimator.best), data.frame)
    return {key: float(value.item()) for key, value in described.items()}


def check_wear(features: Sequence[Feature], model: str, stress: Stress | None) -> list[Scaled]:
    """Raise what `fit_wear` would, without fitting."""
    if not features:
        raise InputError("there are no features to fit", "Give at least one")
    scaled = []
    for feature in features:
        with naming(feature):
            if not (limits := list(_limits(feature).values())) or np.any(np.diff(limits) <= 0):
                raise InputError("it needs a lower limit, an upper one, or both in that order", "Give them")
            scaled.append(scale(feature, stress))
            check_support(scaled[-1], model)
    return scaled


def _limits(feature: Feature) -> dict[str, float]:
    sides = {"lower": feature.lower, "upper": feature.upper}
    return {side: float(limit) for side, limit in sides.items() if limit is not None}


def _fit_feature(
    feature: Feature, data: Scaled, model: str, two_sided: bool, draws: int, random: np.random.Generator
) -> FeatureModel:
    choice = choose(data, model)
    chosen, frame = choice.estimators[choice.model], data.frame
    rivals = []
    for row in choice.candidates:
        if row.model != choice.model and (count := int(row.weight * draws)):
            rival = choice.estimators[row.model]
            with suppress(ValueError):  # its share of the draws then falls to the chosen model
                rivals.append(Fit(row.model, rival.family, rival.draw(count, random)[0]))
    rows, effective = chosen.draw(draws - sum(map(len, rivals)), random)

    rate = chosen.best.get("rate", chosen.best.get("drift", np.ones(1))).item()
    toward = "upper" if (rate > -1e-9) == (frame.size > 0) else "lower"
    limits, effect = _limits(feature), chosen.best["effect"]
    fitted = FeatureModel(
        name=feature.name,
        frame=frame,
        limits=limits,
        watched=[toward] if toward in limits and not two_sided else list(limits),
        estimate=Fit(choice.model, chosen.family, chosen.best),
        draws=[Fit(choice.model, chosen.family, rows), *rivals],
        order=random.permutation(draws),
        observed_until=float(data.ages(effect).max() / frame.pace(effect).item()),
        reason=choice.reason,
        candidates=choice.candidates,
        warnings=[],
        unit_count=len(data.names),
    )
    sentences = fit_warnings(fitted, chosen, toward, effective)
    return replace(fitted, warnings=[f"{feature.name}: {sentence}" for sentence in sentences])
