"""A feature's backtest, as figures and as a sentence."""

from collections.abc import Iterator
from typing import Any

from wearline.core.notices import Notice, warning
from wearline.wear import FeatureModel
from wearline.wear.backtest import Backtest, life_factors


def backtest_summary(fitted: FeatureModel) -> dict[str, Any]:
    found = fitted.backtest
    figures = ("needed_reach", "reach", "unit_count", "reading_count", "coverage", "widened_coverage")
    return {
        "tested": found.reach is not None,
        "life_factors": life_factors(found.error),
        "unit_life_factors": life_factors(found.unit_error),
        **{key: getattr(found, key) for key in figures},
        "statement": f"{_evidence(fitted)} {_allowance(found)}",
    }


def assumed_forms(features: list[FeatureModel]) -> Iterator[Notice]:
    """What stands in for a backtest, once for all features that it is true of."""
    names: dict[str, list[str]] = {}
    for fitted in features:
        if fitted.backtest.reach is None:
            names.setdefault(f"{_too_short(fitted)} {_allowance(fitted.backtest)}", []).append(fitted.name)
    for text, some in names.items():
        yield warning("no_backtest", f"{', '.join(some)}: the data are {text}")


def _too_short(fitted: FeatureModel) -> str:
    straight = fitted.estimate.family.endswith("linear") and not fitted.estimate.frame
    form = "wear is assumed to go on in a straight line" if straight else "the model's form is assumed"
    return f"too short for a backtest, which needs readings at four times, so {form}."


def _evidence(fitted: FeatureModel) -> str:
    found = fitted.backtest
    if found.reach is None or found.coverage is None:
        return f"The data are {_too_short(fitted)}"
    text = (
        f"Fitted to the early readings alone, the model forecast {found.reading_count} later ones at up to "
        f"{found.reach:.1f} times the age that it had seen, and {100 * found.coverage:.0f} % of them fell "
        "within its own 5–95 % ranges."
    )
    if found.needed_reach and found.needed_reach > found.reach:
        text += f" A straight line meets the limit at {found.needed_reach:,.1f} times the data's length."
    return text


def _allowance(found: Backtest) -> str:
    who = "The intervals allow" if found.error else "Each unit's forecast allows"
    if not found.unit_error:
        who = "The population's band, but no unit's forecast, allows"
    if not (error := found.unit_error or found.error):
        return "The intervals are the model's own, and are not widened."
    shortest, longest = life_factors(error)
    return (
        f"{who} for the form being wrong: a remaining life as long as the data may really be "
        f"{shortest:.2f} to {longest:.2f} times the model's, and a longer one further off."
    )
