"""Fit the features of a wear study."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from wearline.core.errors import InputError
from wearline.core.stress import Stress
from wearline.wear.cautions import fit_warnings
from wearline.wear.model import FeatureModel, Fit, WearModel, describe
from wearline.wear.readings import Feature, naming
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
    """Fit a wear model to each feature, with draws of its parameters.

    Parameters
    ----------
    features : sequence of Feature
        The readings and limits. A unit fails when any feature does.
    model : str, default "auto"
        The name of a model, such as "moments", "linear", "wiener" or "gamma". "auto" takes the simplest
        within 2 of the lowest AICc.
    two_sided : bool, default False
        Whether both limits count as failure. Otherwise, of two limits, only the one that the mean moves
        toward does.
    stress : Stress, optional
        The stress law of an accelerated test. Results are then for its use level.
    draws : int, default 1000
        How many draws of the parameters carry their uncertainty.
    seed : int, default 0
        Seeds the draws.

    Returns
    -------
    WearModel
        The fitted features, in the order given.

    Raises
    ------
    InputError
        If a feature has no limit, or its readings cannot support the model.

    References
    ----------
    Wang, Feng, Sun, Pan and Meng (2015), "Mechanical products reliability assessment based on the structural
    performance degradation data", for the `moments` model.

    Zhao, Zong, Wang, Wang and Jiao, "Reliability evaluation of aerospace engines based on performance
    degradation distribution", for `mean_variance`.

    docs/wear.md, "Models".

    Examples
    --------
    >>> import numpy as np
    >>> from wearline.wear import Feature, fit_wear
    >>> units, hours = np.repeat(["a", "b", "c"], 2), np.tile([0.0, 500.0], 3)
    >>> mm = np.array([0.30, 0.34, 0.31, 0.37, 0.32, 0.37])  # simulated
    >>> gap = Feature("gap", units, hours, mm, upper=0.46)
    >>> model = fit_wear([gap], draws=100)
    >>> model.features[0].model, model.curve([1500]).reliability(1500).round(2).tolist()
    ('moments', [0.5])
    """
    fitted = []
    for place, (feature, data) in enumerate(zip(features, check_wear(features, model, stress), strict=True)):
        with naming(feature):
            fitted.append(
                _fit_feature(feature, data, model, two_sided, draws, np.random.default_rng([seed, place]))
            )
    return WearModel(fitted)


def estimate_parameters(feature: Feature, model: str, stress: Stress | None = None) -> dict[str, float]:
    """Only the point estimates of a model. They need no limits and no draws.

    Parameters
    ----------
    feature : Feature
        The readings.
    model : str
        The name of a model, such as "moments", "linear", "wiener" or "gamma". "auto" takes the simplest
        within 2 of the lowest AICc.
    stress : Stress, optional
        The stress law of an accelerated test. Results are then for its use level.

    Returns
    -------
    dict of str to float
        The parameters by name, in the data's own units.

    References
    ----------
    Wang, Feng, Sun, Pan and Meng (2015), "Mechanical products reliability assessment based on the structural
    performance degradation data", for the `moments` model.

    docs/wear.md, "Models".

    Examples
    --------
    >>> import numpy as np
    >>> from wearline.wear import Feature, estimate_parameters
    >>> units, hours = np.repeat(["a", "b", "c"], 2), np.tile([0.0, 500.0], 3)
    >>> mm = np.array([0.30, 0.34, 0.31, 0.37, 0.32, 0.37])  # simulated
    >>> gap = Feature("gap", units, hours, mm, upper=0.46)
    >>> round(500 * estimate_parameters(gap, "moments")["slope_mean"], 3)  # mm in 500 h
    0.05
    """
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
