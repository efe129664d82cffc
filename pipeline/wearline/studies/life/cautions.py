"""What a reader must know before trusting a life study's figures."""

from collections.abc import Iterator
from typing import Any

from wearline.studies.life.data import USUAL_SHAPES
from wearline.studies.life.estimates import Estimates

Summary = dict[str, Any]


def by_topic(estimates: Estimates, summary: Summary) -> dict[str, list[str]]:
    """Warnings, under the part of the report that they concern."""
    return {
        "estimate": list(_estimate(estimates, summary)),
        "figures": list(_figures(estimates, summary)),
        "prior": list(_prior(estimates, summary)),
        "source": list(_source(estimates, summary)),
        "mcmc": list(_sampler(summary)),
    }


def _estimate(estimates: Estimates, summary: Summary) -> Iterator[str]:
    if summary["method"] == "modified_mle":
        yield (
            f"No unit failed, so the scale and the reliability are lower limits at "
            f"{100 * (1 - summary['alpha']):g} % confidence, not best estimates. They rest on the stated "
            f"shape of {summary['shape']:g}."
        )
    if summary["method"] != "mle":
        return
    if summary["failures"] < 10:
        yield (
            f"With only {summary['failures']} failure(s) the shape is poorly known and tends to come out too "
            "high, and the intervals are approximate. A known `shape` or a `prior` would help."
        )
    fits = summary["distributions"]
    if (gap := fits["weibull"]["aic"] - fits["lognormal"]["aic"]) > 6:
        yield (
            f"A lognormal fits these lives clearly better than the Weibull (its AIC is {gap:.0f} lower). "
            "Compare the two before relying on early or late ages."
        )


def _figures(estimates: Estimates, summary: Summary) -> Iterator[str]:
    seen = max(summary["longest_time"], estimates.source.curve.observed_until if estimates.source else 0)
    if beyond := [time for time in estimates.times if time > 1.5 * seen]:
        yield (
            f"Reliability from age {min(beyond):g} on is an extrapolation: the data end at {seen:g}, and the "
            "intervals assume that the same Weibull holds beyond them."
        )
    statistic = summary.get("scale_statistic", "mean")
    if statistic == "median":
        yield (
            "The prior and the tests hardly limit the scale from above, so its posterior mean says nothing "
            "and `scale` is the posterior median. The reliability figures are not affected."
        )


def _prior(estimates: Estimates, summary: Summary) -> Iterator[str]:
    entry = estimates.study.prior
    if entry is None:
        return
    name = f"the prior from {entry.source}" if entry.source else "the prior"
    remedy = "set `prior.discount`" if entry.source else "widen the prior"
    for kind in summary["prior"]["conflicts"]:
        chance = summary["prior"]["agreement"][{"worse": "as_bad", "better": "as_good"}.get(kind, kind)]
        odds = "below 0.1 %" if chance < 0.001 else f"{100 * chance:.1f} %"
        finding = "point to another shape" if kind == "shape" else f"went {kind}"
        advice = f"Check that both describe the same part, duty and time unit; then {remedy} or drop it."
        if entry.two_phase:
            advice = "The prior's upper end, not the tests, is what holds the result down."
        yield f"The tests conflict with {name}: they {finding} than it allows for (chance {odds}). {advice}"
    if entry.two_phase:
        scales = [row["value"] for row in summary["two_phase"]["sensitivity"]]
        yield (
            "The two-phase method uses the second phase in both the prior and the likelihood, and leans on "
            f"the weight: other weights give scales from {min(scales):.5g} to {max(scales):.5g}."
        )
    if entry.scale and not (entry.shape or estimates.study.shape):
        yield (
            f"No prior on the shape was stated, so it is taken to lie between {USUAL_SHAPES.lower:g} and "
            f"{USUAL_SHAPES.upper:g} with 90 % probability. Set `prior.shape` or `shape` to change that."
        )
    if summary["prior"].get("shares_data"):
        yield (
            f"The same data feed both {name} and the tests, so they are counted twice and the intervals are "
            "too narrow. Use tests that the source study has not seen."
        )


def _source(estimates: Estimates, summary: Summary) -> Iterator[str]:
    if estimates.source is None:
        return
    link, match = summary["prior"]["from"], summary["prior"]["source_fit"]
    start, end = (float(f"{age:.3g}") for age in match["window"])
    if misses := [row for row in match["rows"] if row["missed"]]:
        worst = max(misses, key=lambda row: abs(row["weibull"] - row["value"]))
        yield (
            f"A Weibull does not follow the curve of {link} at {len(misses)} of the study's times: at "
            f"{worst['time']:g} it gives {worst['weibull']:.6g} where the curve has {worst['value']:.6g}. "
            f"Narrow `times` or `prior.window` to the ages that matter, or link a system to {link} directly."
        )
    if (at_start := match["failed_at_start"]) > 0.01:
        yield (
            f"In {link}, {100 * at_start:.0f} % of units are beyond their limits when new. A Weibull "
            f"starts at a reliability of 1, so this study is too hopeful well before age {start:g}."
        )
    if not start / 30 < summary["longest_time"] < 30 * end:
        yield (
            f"The curve of {link} was fitted at ages {start:g} to {end:g}, far from those of the tests. "
            "Check that both count time in the same unit."
        )
    if made_up := [origin for origin in estimates.source.origins if origin != "measured"]:
        yield f"The prior from {link} rests on {' and '.join(made_up)} data."
    yield from (f"From {link}: {sentence}" for sentence in estimates.source.warnings)


def _sampler(summary: Summary) -> Iterator[str]:
    for name in ("shape", "scale"):
        found = summary.get("mcmc", {}).get(name)
        if found and (found["r_hat"] > 1.01 or found["effective_size"] < 400 or not found["agrees"]):
            yield (
                f"The Metropolis–Hastings chains have not settled on the {name}; raise `mcmc.draws`. The "
                "study's figures come from the quadrature and are not affected."
            )
