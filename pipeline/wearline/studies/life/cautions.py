"""What a reader must know before trusting a life study's figures."""

from collections.abc import Iterator

import numpy as np

from wearline.core.notices import Notice, critical, note, roughly, significant, warning
from wearline.life.families import BENCHMARKS
from wearline.results.life import LifeFigures, failed_text
from wearline.studies.life import doubts
from wearline.studies.life.data import USUAL_SHAPES
from wearline.studies.life.estimates import Estimates
from wearline.studies.life.figures import WELL_BEYOND

_CLEARLY_BETTER = 6  # in AIC, where the rival is some twenty times as likely
_AT_BOUND = 1e-6  # the relative distance within which a limit says no more than its bound
_FAILED_WHEN_NEW = 0.01  # the share of a source's units from which it matters that a Weibull has none
_OTHER_UNIT = 30  # a factor between two studies' ages that is likelier a mistaken unit of time
_MOST_R_HAT = 1.01  # this and the next are the usual demands on settled chains
_LEAST_EFFECTIVE = 400


def notices_of(estimates: Estimates, summary: LifeFigures) -> tuple[list[Notice], list[Notice]]:
    """The study's notices, and those that a study that links to it must repeat."""
    model = [*doubts.on_fit(summary), *doubts.on_parts(summary), *doubts.on_stress(estimates, summary)]
    estimate = [*_estimate(estimates, summary)]
    prior = [*_prior(estimates, summary), *_source(estimates, summary)]
    own = [*model, *_forecast(estimates, summary), *estimate, *_figures(estimates, summary), *prior]
    unused = doubts.on_unused(estimates.records.unused, estimates.study.guess)
    return [*own, *_sampler(summary)], unused + model + estimate + prior


def _estimate(estimates: Estimates, summary: LifeFigures) -> Iterator[Notice]:
    if summary["method"] == "modified_mle":
        yield warning(
            "lower_limits_only",
            f"No unit failed, so the scale and the reliability are lower limits at "
            f"{100 * (1 - summary['alpha']):g} % confidence, not best estimates. They rest on the stated "
            f"shape of {summary['shape']:g}.",
        )
    if summary["method"] != "mle":
        return
    if summary["failures"] < doubts.FEW_FAILURES:
        yield warning(
            "few_failures",
            f"With only {summary['failures']} failure(s) the shape is poorly known and tends to come out "
            "too high, and the intervals are approximate. A known `shape` or a `prior` would help.",
        )
    aic = {name: fit["aic"] for name, fit in summary["distributions"].items()}
    rivals = [each for each in BENCHMARKS if each.paper != estimates.family.paper]
    rival = min(rivals, key=lambda each: aic.get(each.name, np.inf))
    gap = aic[summary["distribution"]] - aic.get(rival.name, np.inf)
    if gap > _CLEARLY_BETTER and not (estimates.modes or estimates.groups):
        yield warning(
            "rival_fits_better",
            f"A {rival.title} fits these lives clearly better (its AIC is "
            f"{gap:.0f} lower). Compare the two before relying on early or late ages; `distribution: "
            f"{rival.name}` reports it.",
        )
    parameters = estimates.estimate.parameters
    if "share" in parameters and parameters["share"].upper > 1 - _AT_BOUND:
        yield warning(
            "share_not_established",
            "The failures have not levelled off, so the data allow that every unit can fail, and the "
            "share is not established. Only longer running would show it.",
        )
    if "threshold" in parameters and parameters["threshold"].lower < _AT_BOUND * summary["longest_time"]:
        yield warning(
            "threshold_not_established",
            "The data allow that there is no failure-free period. The two-parameter "
            f"{estimates.family.paper} is the safer "
            "choice.",
        )
    elif "threshold" in parameters and summary["shape"] <= 1:
        yield warning(
            "threshold_without_peak",
            "With a shape below 1 the likelihood has no true peak, so the threshold is set just before "
            "the first failure, and the intervals of early ages are somewhat too narrow.",
        )
    if (entry := estimates.records.data.entry) is not None and (first := entry.min()) > 0:
        yield warning(
            "early_ages_unwatched",
            f"No unit was watched before age {first:g}. Reliability from new rests on the distribution's "
            "form there, and the observed curve counts only from that age.",
        )


def _forecast(estimates: Estimates, summary: LifeFigures) -> Iterator[Notice]:
    survivors = estimates.records.survivors.values()
    if estimates.study.horizons and not survivors:
        yield note("no_survivors", "No unit is still running, so no failure is expected within `horizons`.")
    elif survivors and summary["method"] == "modified_mle":
        yield warning(
            "forecast_without_failures",
            "No unit has failed yet, so the expected failures rest on the median rate that such a record "
            "allows.",
        )
    oldest = max(
        ((each.units.lower + max(estimates.study.horizons) * each.speeds).max() for each in survivors),
        default=0,
    )
    if oldest > WELL_BEYOND * summary["longest_time"] and not estimates.source:
        yield warning(
            "forecast_extrapolated",
            f"The forecast takes units to age {oldest:g}, while the data end at "
            f"{summary['longest_time']:g}. It assumes that no other cause of failure sets in.",
        )


def _figures(estimates: Estimates, summary: LifeFigures) -> Iterator[Notice]:
    seen = max(estimates.whole.longest, estimates.source_observed_until)
    if beyond := [time for time in estimates.times if time > WELL_BEYOND * seen]:
        yield warning(
            "extrapolation",
            f"Reliability from age {min(beyond):g} on is an extrapolation: the data end at {seen:g}, and "
            "the intervals assume that the same distribution holds beyond them.",
        )
    if summary.get("scale_statistic") == "median":
        yield note(
            "scale_is_median",
            "The prior and the tests hardly limit the scale from above, so its posterior mean says "
            "nothing and `scale` is the posterior median. The reliability figures are not affected.",
        )


def _prior(estimates: Estimates, summary: LifeFigures) -> Iterator[Notice]:
    entry = estimates.study.prior
    if entry is None:
        return
    name = f"the prior from {entry.source}" if entry.source else "the prior"
    remedy = "set `prior.discount`" if entry.source else "widen the prior"
    for kind in summary["prior"]["conflicts"]:
        chance = (
            summary["prior"]["agreement"][{"worse": "as_bad", "better": "as_good"}.get(kind, kind)] or 0.0
        )
        odds = "below 0.1 %" if chance < 0.001 else f"{100 * chance:.1f} %"
        finding = "point to another shape" if kind == "shape" else f"went {kind}"
        advice = f"Check that both describe the same part, duty and time unit; then {remedy} or drop it."
        if entry.two_phase:
            advice = "The prior's upper end, not the tests, is what holds the result down."
        text = f"The tests conflict with {name}: they {finding} than it allows for (chance {odds}). {advice}"
        rank = warning if kind == "better" else critical  # a prior that is too gloomy errs on the safe side
        yield rank("prior_conflict", text)
    if entry.two_phase:
        scales = [row["value"] for row in summary["two_phase"]["sensitivity"]]
        yield warning(
            "two_phase_weight",
            "The two-phase method uses the second phase in both the prior and the likelihood, and leans "
            f"on the weight: other weights give scales from {roughly(min(scales), 3)} to "
            f"{roughly(max(scales), 3)}.",
        )
    if entry.scale and not (entry.shape or estimates.study.shape):
        yield note(
            "shape_prior_assumed",
            f"No prior on the shape was stated, so it is taken to lie between {USUAL_SHAPES.lower:g} and "
            f"{USUAL_SHAPES.upper:g} with 90 % probability. Set `prior.shape` or `shape` to change that.",
        )
    if summary["prior"].get("shares_data"):
        yield critical(
            "data_counted_twice",
            f"The same data feed both {name} and the tests, so they are counted twice and the "
            "intervals are too narrow. Use tests that the source study has not seen.",
        )


def _source(estimates: Estimates, summary: LifeFigures) -> Iterator[Notice]:
    if estimates.source is None:
        return
    link = summary["prior"]["from"]
    match = summary["prior"]["source_fit"]
    start, end = map(significant, match["window"])
    if misses := [row for row in match["rows"] if row["missed"]]:
        worst = max(misses, key=lambda row: abs(row["weibull"] - row["value"]))
        yield warning(
            "source_misfit",
            f"A Weibull does not follow the curve of {link} at {len(misses)} of the study's times: at "
            f"{worst['time']:g} it has {failed_text(worst['weibull'])} of units failed, where the curve "
            f"has {failed_text(worst['value'])}. Set `prior.window` to the ages that matter, or link a "
            f"system to {link} directly.",
        )
    if (at_start := match["failed_at_start"]) > _FAILED_WHEN_NEW:
        yield warning(
            "source_failed_at_start",
            f"In {link}, {100 * at_start:.0f} % of units are beyond their limits when new. A Weibull "
            f"starts at a reliability of 1, so this study is too hopeful well before age {start:g}.",
        )
    if not start / _OTHER_UNIT < estimates.whole.longest < _OTHER_UNIT * end:
        yield warning(
            "source_ages_differ",
            f"The curve of {link} was fitted at ages {start:g} to {end:g}, far from those of the tests. "
            "Check that both count time in the same unit.",
        )
    if made_up := [origin for origin in estimates.source.origins if origin != "measured"]:
        yield note("source_not_measured", f"The prior from {link} rests on {' and '.join(made_up)} data.")
    yield from (notice.inherited(link) for notice in estimates.source.notices)


def _sampler(summary: LifeFigures) -> Iterator[Notice]:
    if "mcmc" not in summary:
        return
    for name, found in (("shape", summary["mcmc"].get("shape")), ("scale", summary["mcmc"]["scale"])):
        if found is None:
            continue
        is_mixed = (found["r_hat"] or np.inf) <= _MOST_R_HAT
        if not (is_mixed and (found["effective_size"] or 0) >= _LEAST_EFFECTIVE and found["agrees"]):
            yield note(
                "chains_unsettled",
                f"The Metropolis–Hastings chains have not settled on the {name}; raise `mcmc.draws`. The "
                "study's figures come from the quadrature and are not affected.",
            )
