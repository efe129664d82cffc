"""Estimate a life study, and store its model, its curve and its results."""

import numpy as np

from wearline.core.arrays import Floats
from wearline.life import LifeData
from wearline.params.life import LifeStudy
from wearline.stages.common.evidence import Evidence, load_linked, save_evidence
from wearline.stages.common.job import Job
from wearline.stages.life import cautions, charts, results
from wearline.stages.life.analysis import analyse
from wearline.stages.life.inputs import FILE, Records
from wearline.storage.models import load_model, save_model


def run(job: Job) -> None:
    study, files, notes = job.load_inputs(LifeStudy)
    records = load_model(job.processed / FILE, Records)
    sources = [load_linked(job, link) for link in study.links()]
    analysis = analyse(study, records, sources[0] if sources else None)
    summary, details = results.summarise(analysis), charts.plot_data(analysis)
    if study.mcmc and analysis.prior:
        summary["mcmc"], details["trace"] = results.sample(analysis, analysis.prior, study.mcmc)
    for source in sources:
        summary["prior"]["shares_data"] = not set(files.values()).isdisjoint(source.data_hashes)
    warnings = cautions.by_topic(analysis, summary)

    observed = max([records.data.last_seen.max(), *(source.curve.observed_until for source in sources)])
    evidence = Evidence(
        analysis.estimate.curve(_grid(records.data, analysis.times), observed),
        sorted({*files.values(), *(digest for source in sources for digest in source.data_hashes)}),
        [f"{job.kind}.{job.name}", *(name for source in sources for name in source.studies)],
        sorted({study.origin, *(origin for source in sources for origin in source.origins)}),
        warnings["estimate"] + warnings["prior"] + warnings["source"],
    )
    save_model(job.models / "model.json", analysis.estimate)
    save_evidence(job, evidence)
    sentences = [*notes, *(sentence for topic in warnings.values() for sentence in topic)]
    summary |= {"origin": study.origin, "origins": evidence.origins, "warnings": sentences}
    job.save_results(summary, details | {"warnings": warnings})


def _grid(data: LifeData, times: Floats) -> Floats:
    """0, the study's times, and from a millionth of the data's ages to 10,000 times them."""
    ages = np.r_[data.last_seen, times[times > 0]]
    wide = np.geomspace(ages.min() / 1e6, ages.max() * 1e4, 81)
    near = np.geomspace(ages.min() / 10, ages.max() * 10, 100)
    grid = np.unique(np.r_[wide, near, times[times > 0]])
    return np.r_[0.0, grid[np.r_[np.diff(np.log(grid)) > 1e-9, True]]]
