"""Estimate a life study, and read its results from the estimates."""

import numpy as np

from wearline.core.arrays import Floats
from wearline.life import LifeData, LifeEstimate
from wearline.params.life import LifeStudy
from wearline.results.life import LifeDetails, LifeSummary
from wearline.studies.findings import Context, Findings
from wearline.studies.life import cautions, charts
from wearline.studies.life.data import Records
from wearline.studies.life.estimates import estimate_all
from wearline.studies.life.summary import sample, summarise


def analyse(
    study: LifeStudy, records: Records, context: Context
) -> Findings[LifeSummary, LifeDetails, LifeEstimate]:
    source = next(iter(context.links.values()), None)
    estimates = estimate_all(study, records, source)
    summary, details = summarise(estimates), charts.plot_data(estimates)
    if study.mcmc and estimates.prior:
        summary["mcmc"], details["trace"] = sample(estimates, estimates.prior, study.mcmc)
    if source:
        summary["prior"]["shares_data"] = not set(context.files.values()).isdisjoint(source.data_hashes)
    warnings = cautions.by_topic(estimates, summary)

    observed = max(records.data.last_seen.max(), source.curve.observed_until if source else 0)
    curve = estimates.estimate.curve(_grid(records.data, estimates.times), observed)
    evidence = context.evidence(curve, warnings["estimate"] + warnings["prior"] + warnings["source"])
    sentences = [*context.notes, *(sentence for topic in warnings.values() for sentence in topic)]
    summary |= {"origin": study.origin, "origins": context.origins, "warnings": sentences}
    return Findings.of(summary, details | {"warnings": warnings}, estimates.estimate, evidence)


def _grid(data: LifeData, times: Floats) -> Floats:
    """0, the study's times, and from a millionth of the data's ages to 10,000 times them."""
    ages = np.r_[data.last_seen, times[times > 0]]
    wide = np.geomspace(ages.min() / 1e6, ages.max() * 1e4, 81)
    near = np.geomspace(ages.min() / 10, ages.max() * 10, 100)
    grid = np.unique(np.r_[wide, near, times[times > 0]])
    return np.r_[0.0, grid[np.r_[np.diff(np.log(grid)) > 1e-9, True]]]
