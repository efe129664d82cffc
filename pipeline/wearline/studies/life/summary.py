"""The figures of a life study's summary."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from wearline.core.arrays import Floats
from wearline.life import Demonstration, LifeEstimate, TwoPhase, modified_mle
from wearline.life.alternatives import compare_distributions
from wearline.life.comparison import compare_groups
from wearline.life.conflict import check_agreement
from wearline.life.curve_prior import CurvePrior, compare_with_curve
from wearline.life.estimate import in_series
from wearline.life.families import bounded_exp
from wearline.life.forecast import expected_failures
from wearline.life.metropolis import diagnose_logs, metropolis
from wearline.life.parts import FittedLives, gains
from wearline.life.priors import Prior
from wearline.params.life import DemonstrationPlan, LifePrior, Sampler
from wearline.results import life as results
from wearline.studies.findings import Context
from wearline.studies.life.estimates import Estimates
from wearline.studies.life.figures import b_lives, bounded, figure, of_estimate, of_lives, of_test

_TRACED_DRAWS = 400  # of each chain, which keep the report small
_TRACED_CHAINS = 4  # more cannot be told apart in a chart


def summarise(estimates: Estimates, context: Context) -> results.LifeFigures:
    study = estimates.study
    data = estimates.records.data
    estimate = estimates.estimate
    summary: results.LifeFigures = {
        **of_lives(estimates.whole, estimates),
        "longest_time": data.last_seen.max(),
        "confidence": study.confidence,
        "origins": context.origins,
        "unused_columns": estimates.records.unused,
    }
    if estimates.groups:
        summary["groups"] = {name: _part(part, estimates) for name, part in estimates.groups.items()}
        summary["group_comparison"] = _group_comparison(estimates)
    if estimates.modes:
        _add_modes(estimates, summary)
    if study.horizons:
        summary["expected_failures"] = _forecast(estimates, list(estimates.records.survivors))
        for name, group in summary.get("groups", {}).items():
            group["expected_failures"] = _forecast(estimates, [name])
    if estimate.method == "mle":
        summary["distributions"] = compare_distributions(data, in_series(estimate, []), estimates.times)
    if estimate.method == "modified_mle":
        summary["alpha"] = study.alpha
        summary["weibayes_scale"] = modified_mle(data, estimate.shape.value, np.exp(-1))
    if study.prior and estimates.before:
        summary["prior"] = _prior(estimates, study.prior, estimates.before, context)
        summary["tests_alone"] = of_estimate(estimates.alone, estimates.times) if estimates.alone else None
    if estimates.two_phase:
        summary["two_phase"] = _two_phase(estimates.two_phase, study.confidence)
    if study.plan:
        summary["plan"] = _plan(estimates, study.plan)
    return summary


def _part(part: FittedLives, estimates: Estimates) -> results.PartSummary:
    found: results.PartSummary = {**of_lives(part, estimates), "borrowed": part.borrowed}
    if part.estimate.coefficients:
        found["coefficients"] = list(map(figure, part.estimate.coefficients))
    return found


def _group_comparison(estimates: Estimates) -> results.GroupComparison:
    found = compare_groups(list(estimates.records.groups.values()), estimates.family, estimates.study.shape)
    whole = found.scales + found.shapes
    return {
        "differ": whole.p_value is not None and whole.p_value < results.DIFFERENT,
        "same_life": of_test(whole),
        "same_shape": of_test(found.shapes),
        "common_shape": float(estimates.family.reported_shape(found.common_shape)),
    }


def _add_modes(estimates: Estimates, summary: results.LifeFigures) -> None:
    modes = summary["modes"] = {name: _part(part, estimates) for name, part in estimates.modes.items()}
    if len(modes) > 1:
        for name, mode in modes.items():
            mode["if_removed"] = _if_removed(name, estimates)
    # The series follows the lives if each mode does, so the p-value is Bonferroni's.
    chances = [chance for mode in modes.values() if (chance := mode["fit"]["p_value"]) is not None]
    summary["fit"]["p_value"] = min(1.0, len(chances) * min(chances)) if chances else None
    summary["fit"]["lack_of_fit"] = any(mode["fit"]["lack_of_fit"] for mode in modes.values())


def _if_removed(name: str, estimates: Estimates) -> results.IfRemoved:
    """The life that the other modes leave, and the reliability gained at each of the study's times."""
    times = estimates.times
    others = [part.estimate for other, part in estimates.modes.items() if other != name]
    left = in_series(estimates.estimate, others) if len(others) > 1 else others[0]
    gained = zip(times, gains(left, estimates.estimate, times), strict=True)
    return {
        "reliability": left.reliability(times),
        "b_lives": b_lives(FittedLives(estimates.records.data, left), estimates),
        "gain": [{"time": time, **bounded(gain)} for time, gain in gained],
    }


def _forecast(estimates: Estimates, names: list[str]) -> list[results.FailureCount]:
    """Among the survivors of these groups, each by its group's own fit."""
    parts = [
        (survivors, estimates.groups.get(name, estimates.whole).estimate)
        for name, survivors in estimates.records.survivors.items()
        if name in names
    ]
    units = int(sum(survivors.units.units for survivors, _ in parts))
    confidence = estimates.study.confidence
    return [
        {"horizon": horizon, "units": units, **bounded(expected_failures(parts, horizon, confidence))}
        for horizon in estimates.study.horizons
    ]


def _prior(
    estimates: Estimates, entry: LifePrior, before: LifeEstimate, context: Context
) -> results.PriorSummary:
    agreement = check_agreement(before, estimates.records.data)
    found: results.PriorSummary = {"parameters": {"shape": figure(before.shape)}}
    if not entry.on_shape_alone:
        described = of_estimate(before, estimates.times)
        found["shape"] = described["shape"]
        found["scale"] = described["scale"]
        found["parameters"] = described["parameters"]
        found["reliability"] = described["reliability"]
        found["scale_statistic"] = described["scale_statistic"]
    found["method"] = "two_phase" if entry.two_phase else "stated"
    found["agreement"] = asdict(agreement)
    found["conflicts"] = [kind for kind in agreement.conflicts if kind == "shape" or not entry.on_shape_alone]
    if entry.source and (source := estimates.source) and isinstance(estimates.prior, CurvePrior):
        found["method"] = "linked"
        found["from"] = entry.source
        found["discount"] = entry.discount
        found["source_fit"] = compare_with_curve(estimates.prior, source.curve, estimates.times)
        found["shares_data"] = not set(context.files.values()).isdisjoint(source.data_hashes)
    return found


def _two_phase(method: TwoPhase, confidence: float) -> results.TwoPhaseSummary:
    sensitivity = method.sensitivity(confidence)
    return {
        "modified_mle": method.modified_mles(),
        "prior_range": list(method.scale_range()),
        "similar_scale": method.similar_scale,
        "weight": method.weight,
        "alpha": method.alpha,
        "sensitivity": [{"weight": weight, **bounded(scale)} for weight, scale in sensitivity.items()],
    }


def _plan(estimates: Estimates, entry: DemonstrationPlan) -> results.PlanSummary:
    confidence = entry.confidence or estimates.study.confidence
    target = Demonstration(entry.reliability, entry.time, entry.test_length or entry.time, confidence)
    tests = estimates.tests
    shape = None if tests.estimate.method == "mle" else tests.estimate.shape.value
    plan: results.PlanSummary = {
        "reliability": target.reliability,
        "time": target.time,
        "test_length": target.test_length,
        "confidence": confidence,
        "shape": shape,
        "without_prior": target.tests_without_prior(tests.data, shape),
    }
    if estimates.prior:
        plan["with_prior"] = target.tests_with_prior(tests.data, estimates.prior)
    return plan


def sample(
    estimates: Estimates, prior: Prior, entry: Sampler
) -> tuple[results.SamplerSummary, dict[str, list[Any]]]:
    """The sampler's results, and its thinned trace."""
    seed = estimates.study.seed
    chains = metropolis(prior, estimates.records.data, draws=entry.draws, chains=entry.chains, seed=seed)
    exact = estimates.estimate.centre
    step = math.ceil(entry.draws / _TRACED_DRAWS)
    trace = {"draw": list(range(0, entry.draws, step))}

    def check(name: str, logs: Floats, nodes: Floats) -> results.SampledParameter:
        trace[name] = bounded_exp(logs[:_TRACED_CHAINS, ::step]).tolist()
        found, agrees = diagnose_logs(logs, float(exact.weights @ nodes))
        return {
            "mean": found.mean,
            "standard_error": found.standard_error,
            "r_hat": found.r_hat,
            "effective_size": found.effective_size,
            "agrees": agrees,
        }

    result: results.SamplerSummary = {
        "draws": entry.draws,
        "chains": entry.chains,
        "acceptance_rate": chains.acceptance_rate,
        "scale": check("scale", chains.log_scales, exact.log_scales),
    }
    if prior.known_shape is None:
        result["shape"] = check("shape", np.log(chains.shapes), np.log(exact.shapes))
    return result, trace
