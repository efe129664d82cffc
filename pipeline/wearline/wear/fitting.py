"""Fit the features of a wear study."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from wearline.core.arrays import Flags, Ints
from wearline.core.errors import InputError
from wearline.core.notices import texts
from wearline.core.stress import Stress
from wearline.wear import backtest
from wearline.wear.allowance import allowance, with_law_error
from wearline.wear.candidates import Transform, candidate_specs
from wearline.wear.cautions import fit_notices
from wearline.wear.estimators.base import FIT_ERRORS, Estimator
from wearline.wear.families.base import Parameters
from wearline.wear.model import FeatureModel, ParameterSet, WearModel, describe
from wearline.wear.readings import Feature, naming
from wearline.wear.scaled import Scaled, scale
from wearline.wear.selection import Choice, Progress, choose, silently

_COMPARED_UNITS = 300  # which bounds the time that comparing models takes
_COMPARED_VISITS = 40  # between closer visits, a process would take the gauge's error for wear
_FAR_BEYOND = 1.25  # times the wear that the limit allows
_ALWAYS_KEPT = 6  # visits of a unit, so that a backtest stays possible


def fit_wear(
    features: Sequence[Feature],
    model: str = "auto",
    *,
    two_sided: bool = False,
    stress: Stress | None = None,
    draws: int = 1000,
    seed: int = 0,
    transform: Transform = None,
    progress: Progress = silently,
) -> WearModel:
    """Fit a wear model to each feature, with draws of its parameters. docs/wear-method.md has the models.

    A feature that has no limit, or whose readings cannot support the model, raises an `InputError`.

    Parameters
    ----------
    model : str, default "auto"
        Such as "moments", "linear", "wiener" or "gamma". "auto" takes the one that best forecasts later
        readings from earlier ones.
    two_sided : bool, default False
        Whether both of two limits count as failure, and not only the one that the mean moves toward.
    stress : Stress, optional
        The stress law of an accelerated test. Results are then for its use level.
    transform : {"auto", "none", "log", "sqrt"} or float, optional
        The scale of the reading on which the model holds; a number is a Box–Cox power. By default "auto"
        for the model "auto", and "none" for a named one.
    progress : callable, optional
        Given the items of a long loop, their count and a description, it yields the items.

    References
    ----------
    Wang, Feng, Sun, Pan and Meng (2015), "Mechanical products reliability assessment based on the structural
    performance degradation data", for the `moments` model.

    Zhao, Zong, Wang, Wang and Jiao, "Reliability evaluation of aerospace engines based on performance
    degradation distribution", for `mean_variance`.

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
    scaled = check_wear(features, model, stress, transform)
    for place, (feature, data) in enumerate(zip(features, scaled, strict=True)):
        with naming(feature):
            random = np.random.default_rng([seed, place])
            fitted.append(_fit_feature(feature, data, model, transform, two_sided, draws, random, progress))
    return WearModel(fitted)


def estimate_parameters(feature: Feature, model: str, stress: Stress | None = None) -> dict[str, float]:
    """Only the point estimates of a model, in the data's own units. They need no limits and no draws.

    `model` and `stress` are as for `fit_wear`.
    """
    with naming(feature):
        data = scale(feature, stress)
        choice, _ = _choose(data, model, "none", silently)
    described = describe(_fit(model, choice.entries[0].estimator), data.frame)
    return {key: float(value.item()) for key, value in described.items()}


def check_wear(
    features: Sequence[Feature], model: str, stress: Stress | None, transform: Transform
) -> list[Scaled]:
    """Raise what `fit_wear` would, without fitting."""
    if not features:
        raise InputError("there are no features to fit", "Give at least one")
    scaled = []
    for feature in features:
        with naming(feature):
            if not (limits := list(_limits(feature).values())) or np.any(np.diff(limits) <= 0):
                raise InputError("it needs a lower limit, an upper one, or both in that order", "Give them")
            scaled.append(scale(feature, stress))
            candidate_specs(scaled[-1], model, transform)
    return scaled


def _limits(feature: Feature) -> dict[str, float]:
    sides = {"lower": feature.lower, "upper": feature.upper}
    return {side: float(limit) for side, limit in sides.items() if limit is not None}


def _choose(
    data: Scaled, model: str, transform: Transform, progress: Progress
) -> tuple[Choice, list[backtest.Split]]:
    """The choice, and the splits of its backtest."""
    tried = candidate_specs(data, model, transform)
    named = model != "auto"
    relevant = data if named else _near_limit(data)
    thinned = relevant.thinned(_COMPARED_VISITS)
    sample = thinned.sample(_COMPARED_UNITS if data.followed else _COMPARED_UNITS * _COMPARED_VISITS)
    splits = backtest.splits(sample)
    if len(tried) == 1 or sample is data:
        return choose(data, tried, splits, named, progress), splits
    choice = choose(sample, [spec for spec in tried if not spec.problem(thinned)], splits, named, progress)
    chosen, *rivals = choice.entries  # rivals only widen the band, which the sample serves for
    used = thinned if chosen.is_process else relevant
    entries = [chosen if used is sample else replace(chosen, estimator=chosen.spec.fit(used)), *rivals]
    reason = (
        f"{choice.reason} Of {len(data.times):,} readings, models were compared on {len(sample.times):,} and "
        f"this one fitted to {len(used.times):,}."
    )
    return replace(choice, entries=entries, reason=reason), splits


def _near_limit(data: Scaled) -> Scaled:
    """Without what follows a reading far beyond the limit, which says little of reaching it.

    Under stress such readings show the path's shape, so they stay.
    """
    starts = data.levels[data.firsts][data.units]
    far: Flags = (data.levels - starts > _FAR_BEYOND * (data.ceiling - starts)) & (data.ceiling > starts)
    earlier: Ints = np.cumsum(far) - far
    kept: Flags = earlier == earlier[data.firsts][data.units]
    kept |= data.visit_of - data.visit_of[data.firsts][data.units] < _ALWAYS_KEPT
    return data if data.frame.law or kept.all() else data.only(kept)


def _fit(model: str, estimator: Estimator, rows: Parameters | None = None) -> ParameterSet:
    """The estimate, or other rows of the estimator's parameters."""
    rows = rows or estimator.best
    frame = estimator.data.frame
    if gauge := estimator.data.gauge:
        rows = rows | {"gauge": np.full_like(rows["effect"], gauge)}
    return ParameterSet(model, estimator.family, rows, None if frame.power is None else frame)


def _fit_feature(
    feature: Feature,
    data: Scaled,
    model: str,
    transform: Transform,
    two_sided: bool,
    draws: int,
    random: np.random.Generator,
    progress: Progress,
) -> FeatureModel:
    choice, splits = _choose(data, model, transform, progress)
    chosen, *others = choice.entries
    frame = data.frame
    rivals = []
    for rival in progress(others, len(others), "Drawing parameters"):
        if count := int(rival.row.weight * draws):
            with suppress(*FIT_ERRORS):  # its share of the draws then falls to the chosen model
                rivals.append(_fit(rival.row.model, rival.estimator, rival.estimator.draw(count, random)[0]))
    try:
        rows, effective = chosen.estimator.draw(draws - sum(map(len, rivals)), random)
    except (np.linalg.LinAlgError, ArithmeticError) as error:
        cause = f"the uncertainty of `{chosen.row.model}` cannot be found from these readings ({error})"
        raise InputError(cause, "Name a simpler `model`, such as `linear`") from None

    drawn = [_fit(chosen.row.model, chosen.estimator, rows), *rivals]
    if model == "auto" and frame.law:
        drawn = [with_law_error(fit, frame, random) for fit in drawn]

    best = chosen.estimator.best
    rate = best.get("rate", best.get("drift", np.ones(1))).item()
    toward = "upper" if (rate > -1e-9) == (frame.size > 0) else "lower"
    limits = _limits(feature)
    effect = best["effect"]
    fitted = FeatureModel(
        name=feature.name,
        frame=frame,
        limits=limits,
        watched=[toward] if toward in limits and not two_sided else list(limits),
        estimate=_fit(chosen.row.model, chosen.estimator),
        draws=drawn,
        order=random.permutation(draws),
        observed_until=float(data.ages(effect).max() / frame.pace(effect).item()),
        reason=choice.reason,
        candidates=choice.candidates,
        warnings=[],
        unit_count=len(data.names),
        backtest=allowance(chosen, data, splits, model != "auto", random),
    )
    notices = [notice.about(feature.name) for notice in fit_notices(fitted, chosen, toward, effective)]
    return replace(fitted, warnings=texts(notices), notices=notices)
