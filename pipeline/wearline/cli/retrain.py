"""`wearline retrain`: would a model of all the data forecast better than the one in use?"""

from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from wearline.cli.check import find_study
from wearline.cli.pin import PARAMS, write_params
from wearline.core.calendar import date_text, days_of
from wearline.core.errors import InputError, in_file
from wearline.core.notices import counted
from wearline.params.fleets import FleetStudy
from wearline.params.load import load_params
from wearline.params.text import parse_yaml, read_text
from wearline.project.adding.entry_text import with_keys
from wearline.rul.model import FleetModel
from wearline.stages.common.job import Job
from wearline.storage.models import load_model
from wearline.studies.findings import Context
from wearline.studies.fleets.candidate import Comparison, compare_with_candidate
from wearline.studies.fleets.data import FleetData, TrainingInputs
from wearline.studies.fleets.model_in_use import refuse_losses, stored_settings

_NAMED_UNITS = 12


def retrain_fleet(label: str, apply: bool) -> None:
    _, name, study = find_study(load_params(), label if label.startswith("fleets.") else f"fleets.{label}")
    assert isinstance(study, FleetStudy)
    job = Job("fleets", name)
    in_use = _model_in_use(job, study)
    whole = study.model_copy(update={"trained_until": None})
    with TemporaryDirectory(prefix="wearline-") as scratch:
        reading = replace(job.source(whole), scratch=Path(scratch)).read(whole)
        data: FleetData = reading.data
        if data.as_of is None or data.roster is None:
            cause = f"fleets.{name} has no dates, so its model is trained anew whenever its history changes"
            raise InputError(cause, "To keep a model in use, give the readings a column of dates")
        refuse_losses(data.roster, data.as_of, job.models)
        latest = date_text(data.as_of)
        if in_use and study.trained_until:
            context = Context(f"fleets.{name}", study.origin, {}, [], reading.time_unit)
            inputs = TrainingInputs.of(whole, data, context)
            since = days_of(study.trained_until)
            comparison = compare_with_candidate(in_use, since, inputs, Path(scratch, "train"))
            print(*_lines(comparison, date_text(since), latest, study.origin), sep="\n")
        else:
            print(
                f"fleets.{name} has no `trained_until`, so all new data retrain it and there is nothing to "
                "compare."
            )
    if not apply:
        print(f'Nothing was changed. `--apply` sets `trained_until: "{latest}"`.')
        return
    if study.trained_until and data.as_of < days_of(study.trained_until):
        raise InputError(f"the data end on {latest}, before `trained_until`", "Export them again")
    text = read_text(PARAMS)
    with in_file(PARAMS):
        entry = parse_yaml(text)["fleets"][name] | {"trained_until": latest}
        write_params(with_keys(text, "fleets", name, entry))
    print(f'params.yaml now has `trained_until: "{latest}"`. Run `dvc repro` to train that model.')


def _model_in_use(job: Job, study: FleetStudy) -> FleetModel | None:
    if study.trained_until is None:
        return None
    stored = stored_settings(job.models)
    is_current = stored and stored.trained_until == date_text(days_of(study.trained_until))
    if not (is_current and (job.models / "model.json").exists()):
        raise InputError("the model of `trained_until` is not here", "Run `dvc repro` first", file=job.models)
    return load_model(job.models / "model.json", FleetModel)


def _lines(found: Comparison | None, since: str, latest: str, origin: str) -> list[str]:
    if found is None:
        return [f"No unit has failed since {since}, so nothing can show a gain. Keep the model in use."]
    width = max(len(unit) for unit in ["unit", *found.units])
    label = "" if origin == "measured" else f" The data are {origin}."
    gain = found.gain
    moved = sorted(zip(found.units, found.unit_gains, strict=True), key=lambda each: -abs(each[1]))[
        :_NAMED_UNITS
    ]
    return [
        f"Both models forecast the same {found.forecasts:,} readings of {counted(len(found.units), 'unit')} "
        "after "
        f"{since}, of which {found.failures:,} failed. The candidate was cross-validated, so neither had "
        f"seen what it forecast.{label}",
        "",
        f"{'':10}  {'trained until':19}  log score  coverage of 90 %  width of 90 %",
        *(
            f"{name:10}  {until:19}  {own.score:9.3f}  {own.coverage:16.2f}  {own.width:13.4g}"
            for name, until, own in (("in use", since, found.in_use), ("candidate", latest, found.candidate))
        ),
        "",
        f"{'unit':{width}}  gain of the candidate, the largest either way",
        *(f"{unit:{width}}  {own:+.3f}" for unit, own in moved),
        "",
        f"The candidate did better on {sum(each > 0 for each in found.unit_gains)} of {len(found.units)} "
        f"units. A lower score is better, and it gains {gain['value']:.3f} (90 %: {gain['lower']:.3f} to "
        f"{gain['upper']:.3f}).",
        found.verdict,
    ]
