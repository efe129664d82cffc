"""Estimate a life study, and read its results from the estimates."""

from dataclasses import replace

import numpy as np

from wearline.core.curve import ReliabilityCurve
from wearline.life import LifeEstimate
from wearline.life.estimate import typical
from wearline.params.life import LifeStudy
from wearline.results.life import LifeDetails, LifeSummary
from wearline.studies.findings import Context, Findings
from wearline.studies.life import cautions, charts, doubts
from wearline.studies.life.accelerated import of_stress
from wearline.studies.life.data import Records
from wearline.studies.life.estimates import Estimates, Part, estimate_all
from wearline.studies.life.summary import sample, summarise

_REACH = 1e6  # of a linked curve, as a factor either side of the data's ages
# Shares failed at which a curve has points, however steep it is. A mission is a difference between two.
_SHARES = 1 / (1 + np.exp(-np.linspace(-14, 14, 141)))


def analyse(
    study: LifeStudy, records: Records, context: Context
) -> Findings[LifeSummary, LifeDetails, LifeEstimate]:
    source = next(iter(context.links.values()), None)
    estimates = estimate_all(study, records, source)
    summary, details = summarise(estimates), charts.plot_data(estimates)
    if study.stress:
        summary["stress"], plots = of_stress(estimates)
        details |= plots
    if study.mcmc and estimates.prior:
        summary["mcmc"], details["trace"] = sample(estimates, estimates.prior, study.mcmc)
    if source:
        summary["prior"]["shares_data"] = not set(context.files.values()).isdisjoint(source.data_hashes)
    notices, passed_on = cautions.all_of(estimates, summary)

    evidence = context.evidence(
        _curve(estimates.whole, estimates), doubts.on_unused(records.unused) + passed_on
    )
    evidence = replace(evidence, curves=_named_curves(estimates))
    summary |= {"origins": context.origins, **context.labels(context.notices + notices)}
    return Findings(summary, details, estimates.estimate, evidence)  # type: ignore[arg-type]


def _named_curves(estimates: Estimates) -> dict[str, ReliabilityCurve]:
    """Each group's and mode's. A name that both have, such as 1, becomes `group 1` and `mode 1`."""
    shared = estimates.groups.keys() & estimates.modes.keys()
    return {
        f"{kind} {name}" if name in shared else name: _curve(part, estimates)
        for kind, parts in (("mode", estimates.modes), ("group", estimates.groups))
        for name, part in parts.items()
    }


def _curve(part: Part, estimates: Estimates) -> ReliabilityCurve:
    """On a grid that reaches any plausible age, and is close wherever the curve bends or falls."""
    ages, centre, source = part.in_use.last_seen, typical(part.estimate), estimates.source
    observed = max(ages.max(), source.curve.observed_until if source else 0)
    grids = [np.geomspace(ages.min() / _REACH, observed * _REACH, 61)]
    plain = centre.name == "weibull" and not (centre.modes or estimates.prior)  # exact on any grid
    grids += [] if plain else [np.geomspace(ages.min() / 10, observed * 10, 100)]
    for each in centre.modes or [part.estimate.draws if estimates.prior else centre]:
        shares = _SHARES[:: 7 if plain else 1 + len(centre.modes) // 3]
        logs = [np.median(replace(each, shares=None).log_life(share)) for share in shares]
        grids.append(np.exp(np.minimum(logs, np.log(observed * _REACH))))
        if each.thresholds is not None:  # its draws start to fall anywhere before the first failure
            grids.append(np.linspace(0, part.data.upper.min(), 41))
    grid = np.unique(np.concatenate([*grids, estimates.times]))
    grid = grid[grid > 0]
    return part.estimate.curve(np.r_[0.0, grid[np.r_[np.diff(np.log(grid)) > 1e-9, True]]], observed)
