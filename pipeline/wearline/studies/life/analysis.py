"""Estimate a life study, and read its results from the estimates."""

from dataclasses import replace

from wearline.life import LifeEstimate
from wearline.params.life import LifeStudy
from wearline.results.life import LifeDetails, LifeSummary
from wearline.studies.findings import Context, Findings
from wearline.studies.life.accelerated import add_stress
from wearline.studies.life.cautions import notices_of
from wearline.studies.life.charts import plot_data
from wearline.studies.life.data import Records
from wearline.studies.life.estimates import estimate_all
from wearline.studies.life.summary import sample, summarise


def analyse(
    study: LifeStudy, records: Records, context: Context
) -> Findings[LifeSummary, LifeDetails, LifeEstimate]:
    estimates = estimate_all(study, records, next(iter(context.links.values()), None))
    figures = summarise(estimates, context)
    details = plot_data(estimates)
    if study.stress:
        add_stress(estimates, figures, details)
    if study.mcmc and estimates.prior:
        figures["mcmc"], details["trace"] = sample(estimates, estimates.prior, study.mcmc)
    notices, passed_on = notices_of(estimates, figures)
    summary: LifeSummary = {**figures, **context.labels(context.notices + notices)}

    # A name that a group and a mode both have, such as 1, becomes `group 1` and `mode 1`.
    shared = estimates.groups.keys() & estimates.modes.keys()
    curves = {
        f"{kind} {name}" if name in shared else name: part.curve(estimates.times)
        for kind, parts in (("mode", estimates.modes), ("group", estimates.groups))
        for name, part in parts.items()
    }
    curve = estimates.whole.curve(estimates.times, estimates.source_observed_until)
    evidence = replace(context.evidence(curve, passed_on), curves=curves)
    return Findings(summary, details, estimates.estimate, evidence)
