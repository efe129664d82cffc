"""Warnings that the model may not suit the lives: its fit, its groups and modes, and its stress."""

from collections.abc import Iterator
from typing import Any

from wearline.core.notices import Notice, critical, note, warning
from wearline.results.life import CONTRADICTED, failed_text, p_text
from wearline.studies.life.data import UnusedColumn
from wearline.studies.life.estimates import Estimates

Summary = dict[str, Any]
_FEW = 10  # failures
_NAMES = {
    "weibull3": "three-parameter Weibull",
    "limited": "limited failure population",
    "weibull": "Weibull",
}
_REMEDIES = {
    "limited": "Failures level off, as if only some units can fail: set `distribution: limited`.",
    "weibull3": "There seems to be a failure-free period: set `distribution: weibull3`.",
    "shape": "The lives have another shape than the stated one: leave `shape` out.",
}
_MIXED = {
    "modes": "If the failures have several causes, name them in `columns.mode`.",
    "groups": "If the units are of several kinds, name them in `columns.group`.",
}
_MISFIT = "the distribution does not fit, so its figures and intervals can be far off."
_TOO_FEW = "too few failures for a fit of its own. What it borrows, its intervals take as known."
_BORROWED = {
    "shape": "takes the shape that all share",
    "stress": "takes the pooled effect of the stress",
    "distribution": "is a two-parameter Weibull",
}


def on_unused(unused: list[UnusedColumn]) -> list[Notice]:
    keys = {
        "stress": "Name it in `stress` with a law and a `use` level, or in `columns.group`",
        "columns.group": "Name it in `columns.group`",
        "columns.mode": "Name it in `columns.mode`",
    }
    gist = (
        "these unused columns explain the lives, so the pooled figures may hold for none of the units. Name "
        "one in `columns.group` or `stress`; or list them in `columns.ignore` to pool on purpose."
    )
    return [
        critical("unused_column_explains", gist).about(
            each.column,
            f"The unused column {each.column!r} explains the lives ({p_text(each.p_value)}), so the pooled "
            f"figures may hold for none of the units. {keys[each.key]}; or list it in `columns.ignore` to "
            "pool on purpose.",
        )
        for each in sorted(unused, key=lambda each: each.p_value or 0)
        if each.explains and each.key
    ]


def on_fit(summary: Summary) -> Iterator[Notice]:
    """Where groups differ or modes compete, each one's own fit is what counts."""
    differ = summary.get("group_comparison", {}).get("differ")
    parts = {} if differ or len(summary.get("modes", ())) > 1 else {"the data": summary}
    for kind in ("group", "mode"):
        parts |= {f"the {kind} {name!r}": part for name, part in summary.get(f"{kind}s", {}).items()}
    for whose, part in parts.items():
        if part["fit"]["lack_of_fit"]:
            remedies = [_REMEDIES[name] for name in part["fit"]["better"][:1]]
            remedies += [advice for key, advice in _MIXED.items() if key not in summary]
            text = (
                f"The {_NAMES.get(part['distribution'], part['distribution'])} does not fit {whose} (lack of "
                f"fit, {p_text(part['fit']['p_value'])}), so its figures and intervals can be far off."
                f"{_worst_miss(part)} {' '.join(remedies)}"
            ).rstrip()
            yield critical("lack_of_fit", _MISFIT).about(whose[0].upper() + whose[1:], text)


def _worst_miss(part: Summary) -> str:
    """The study's time at which the observed reliability lies furthest outside the interval, if any does."""
    fitted = {row["time"]: row for row in part["reliability"]}
    pairs = [(seen["value"], fitted[seen["time"]]) for seen in part["fit"]["observed"]]
    misses = [
        (max(row["lower"] - seen, seen - row["upper"]), row["time"], row["value"], seen)
        for seen, row in pairs
    ]
    miss, time, value, seen = max(misses, default=(0, 0, 0, 0))
    return (
        f" By age {time:g} it has {failed_text(value)} failed, where {failed_text(seen)} were observed."
        if miss > 0 and seen < 1
        else ""
    )


def on_parts(estimates: Estimates, summary: Summary) -> Iterator[Notice]:
    if summary.get("group_comparison", {}).get("differ"):
        chance = p_text(summary["group_comparison"]["same_life"]["p_value"])
        yield (
            warning(
                "groups_differ",
                f"The groups differ ({chance}). Use each group's own figures: the pooled ones hold for none "
                "of them.",
            )
        )
    for kind, parts in (("group", estimates.groups), ("mode", estimates.modes)):
        for name, part in parts.items():
            if part.borrowed:
                limit = " Its figures are lower limits." * (part.estimate.method == "modified_mle")
                text = (
                    f"The {kind} {name!r} has {part.data.failures:,.0f} failure(s), too few for a fit of "
                    f"its own. It {' and '.join(_BORROWED[each] for each in part.borrowed)}, which its "
                    f"intervals take as known.{limit}"
                )
                yield warning("fit_borrowed", _TOO_FEW).about(f"The {kind} {name!r}", text)
        if few := [
            name
            for name, part in parts.items()
            if part.estimate.method == "mle" and part.data.failures < _FEW
        ]:
            yield warning(
                "few_failures_in_part",
                f"Under {_FEW} failures leave the shape poorly known for the {kind}(s) {', '.join(few)}.",
            )


def on_stress(summary: Summary) -> Iterator[Notice]:
    stress = summary.get("stress")
    if not stress:
        return
    failed_at = zip(*(level["level"] for level in stress["levels"] if level["failures"]), strict=True)
    for law in stress["laws"]:
        name, coefficient = repr(law["column"]), law["coefficient"]
        if law["stated"]:
            yield note(
                "stress_coefficient_stated",
                f"Ages were converted to {name} = {law['use']:g} with the stated coefficient of "
                f"{coefficient['value']:g}. The intervals take it as exact.",
            )
            continue
        levels = next(failed_at, law["tested"])
        lowest, highest = min(levels), max(levels)
        if not lowest <= law["use"] <= highest:
            yield (
                warning(
                    "stress_extrapolated",
                    f"The level in use, {name} = {law['use']:g}, lies outside the {lowest:g} to {highest:g} "
                    "at which units failed. The results assume that the law and the same cause of failure "
                    "hold there.",
                )
            )
        if coefficient["lower"] <= 0 <= coefficient["upper"]:
            yield warning(
                "stress_effect_unclear",
                f"The tests do not show that {name} changes the life. Test further apart, or more units.",
            )
        elif coefficient["upper"] < 0:
            yield warning(
                "stress_effect_reversed",
                f"Life grows with {name}. Check that this is what the physics would have.",
            )
    if _fails(stress["same_shape"]):
        yield critical(
            "stress_shapes_differ",
            f"The stress levels do not share a shape ({p_text(stress['same_shape']['p_value'])}), so the "
            "cause of failure may change with the stress. Leave out the highest level, or name the "
            "causes in `columns.mode`.",
        )
    if _fails(stress["follows_law"]):
        yield critical(
            "stress_law_misfit",
            f"The levels' lives do not follow the law ({p_text(stress['follows_law']['p_value'])}). Try "
            "another `stress.law`, or leave out the highest level.",
        )
    elif stress["levels"] and stress["follows_law"] is None:
        yield warning(
            "stress_law_unchecked",
            "There are too few stress levels to check the law, which any law would fit as well.",
        )


def _fails(test: dict[str, Any] | None) -> bool:
    return test is not None and test["p_value"] < CONTRADICTED
