"""Warnings that the model may not suit the lives: its fit, its groups and modes, and its stress."""

from collections.abc import Iterator

from wearline.core.notices import Notice, critical, note, warning
from wearline.life.families import family_of
from wearline.results.life import (
    LifeFigures,
    OneLife,
    UnusedColumn,
    contradicts,
    failed_text,
    groups_differ,
    has_series,
    p_text,
)
from wearline.studies.life.estimates import Estimates

FEW_FAILURES = 10  # under so many, the shape's estimate is clearly too high on average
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


def on_unused(unused: list[UnusedColumn], is_guessed: bool) -> list[Notice]:
    keys = {
        "stress": "Name it in `stress` with a law and a `use` level, or in `columns.group`",
        "columns.group": "Name it in `columns.group`",
        "columns.mode": "Name it in `columns.mode`",
    }
    pool = "list it in `columns.ignore`" if is_guessed else "take it out of `columns.screen`"
    gist = (
        "these unused columns explain the lives, so the pooled figures may hold for none of the units. Name "
        f"one in `columns.group` or `stress`; or {pool} to pool on purpose."
    )
    return [
        critical("unused_column_explains", gist).about(
            each["column"],
            f"The unused column {each['column']!r} explains the lives ({p_text(each['p_value'])}), so the "
            f"pooled figures may hold for none of the units. {keys[each['key']]}; or {pool} to pool on "
            "purpose.",
        )
        for each in sorted(unused, key=lambda each: each["p_value"] or 0)
        if each["explains"] and each["key"]
    ]


def on_fit(summary: LifeFigures) -> Iterator[Notice]:
    """Where groups differ or modes compete, each one's own fit is what counts."""
    parts: dict[str, OneLife] = {} if groups_differ(summary) or has_series(summary) else {"data": summary}
    parts |= {f"group {name!r}": part for name, part in summary.get("groups", {}).items()}
    parts |= {f"mode {name!r}": part for name, part in summary.get("modes", {}).items()}
    for whose, part in parts.items():
        if part["fit"]["lack_of_fit"]:
            sentences = [
                f"The {family_of(part['distribution']).title} does not fit the {whose} (lack of fit, "
                f"{p_text(part['fit']['p_value'])}), so its figures and intervals can be far off.",
                *_worst_miss(part),
                *map(_remedy, part["fit"]["better"][:1]),
                *(advice for key, advice in _MIXED.items() if key not in summary),
            ]
            yield critical("lack_of_fit", _MISFIT).about(f"The {whose}", " ".join(sentences))


def _remedy(better: str) -> str:
    if better == "shape":
        return "The lives have another shape than the stated one: leave `shape` out."
    return f"{family_of(better).symptom}: set `distribution: {better}`."


def _worst_miss(part: OneLife) -> Iterator[str]:
    """The study's time at which the observed reliability lies furthest outside the interval, if any does."""
    fitted = {row["time"]: row for row in part["reliability"]}
    pairs = [(seen["value"] or 0.0, fitted[seen["time"]]) for seen in part["fit"]["observed"]]
    misses = [
        (max(row["lower"] - seen, seen - row["upper"]), row["time"], row["value"], seen)
        for seen, row in pairs
    ]
    miss, time, value, seen = max(misses, default=(0, 0, 0, 0))
    if miss > 0 and seen < 1:
        yield f"By age {time:g} it has {failed_text(value)} failed, where {failed_text(seen)} were observed."


def on_parts(summary: LifeFigures) -> Iterator[Notice]:
    if groups_differ(summary) and (test := summary["group_comparison"]["same_life"]):
        yield warning(
            "groups_differ",
            f"The groups differ ({p_text(test['p_value'])}). Use each group's own figures: the pooled ones "
            "hold for none of them.",
        )
    for kind, parts in (("group", summary.get("groups", {})), ("mode", summary.get("modes", {}))):
        few = []
        for name, part in parts.items():
            if part["borrowed"]:
                text = (
                    f"The {kind} {name!r} has {part['failures']:,} failure(s), too few for a fit of its own. "
                    f"It {' and '.join(_BORROWED[each] for each in part['borrowed'])}, which its intervals "
                    "take as known."
                )
                if part["method"] == "modified_mle":
                    text += " Its figures are lower limits."
                yield warning("fit_borrowed", _TOO_FEW).about(f"The {kind} {name!r}", text)
            if part["method"] == "mle" and part["failures"] < FEW_FAILURES:
                few.append(name)
        if few:
            yield warning(
                "few_failures_in_part",
                f"Under {FEW_FAILURES} failures leave the shape poorly known for the {kind}(s) "
                f"{', '.join(few)}.",
            )


def on_stress(estimates: Estimates, summary: LifeFigures) -> Iterator[Notice]:
    stress = summary.get("stress")
    if not stress:
        return
    failed_at = zip(*(level["level"] for level in stress["levels"] if level["failures"]), strict=True)
    fitted = iter(estimates.estimate.coefficients)
    for law in stress["laws"]:
        name = repr(law["column"])
        if law["stated"]:
            yield note(
                "stress_coefficient_stated",
                f"Ages were converted to {name} = {law['use']:g} with the stated coefficient of "
                f"{law['coefficient']['value']:g}. The intervals take it as exact.",
            )
            continue
        levels = next(failed_at, law["tested"])
        lowest, highest = min(levels), max(levels)
        if not lowest <= law["use"] <= highest:
            yield warning(
                "stress_extrapolated",
                f"The level in use, {name} = {law['use']:g}, lies outside the {lowest:g} to {highest:g} "
                "at which units failed. The results assume that the law and the same cause of failure "
                "hold there.",
            )
        coefficient = next(fitted)
        if coefficient.lower <= 0 <= coefficient.upper:
            yield warning(
                "stress_effect_unclear",
                f"The tests do not show that {name} changes the life. Test further apart, or more units.",
            )
        elif coefficient.upper < 0:
            yield warning(
                "stress_effect_reversed",
                f"Life grows with {name}. Check that this is what the physics would have.",
            )
    if (test := stress["same_shape"]) and contradicts(test):
        yield critical(
            "stress_shapes_differ",
            f"The stress levels do not share a shape ({p_text(test['p_value'])}), so the "
            "cause of failure may change with the stress. Leave out the highest level, or name the "
            "causes in `columns.mode`.",
        )
    if (test := stress["follows_law"]) and contradicts(test):
        yield critical(
            "stress_law_misfit",
            f"The levels' lives do not follow the law ({p_text(test['p_value'])}). Try "
            "another `stress.law`, or leave out the highest level.",
        )
    elif stress["levels"] and stress["follows_law"] is None:
        yield warning(
            "stress_law_unchecked",
            "There are too few stress levels to check the law, which any law would fit as well.",
        )
