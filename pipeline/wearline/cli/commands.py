"""A function for each command. Each imports only what it needs, as every stage pays its own imports."""

from argparse import Namespace
from importlib import import_module
from pathlib import Path

from wearline.core.errors import InputError
from wearline.project.code_link import link_code


def init(arguments: Namespace) -> None:
    from wearline.project.init import init_project

    print(init_project(arguments.directory, arguments.empty))


def upgrade(arguments: Namespace) -> None:
    from wearline.project.upgrade import upgrade_project

    print(upgrade_project(Path()))


def fetch(arguments: Namespace) -> None:
    from wearline.project.fetch import fetch

    print(fetch(arguments.name, arguments.dir, arguments.zip, arguments.url))


def simulate(arguments: Namespace) -> None:
    from wearline.project.simulate import write_fleet

    print(write_fleet(arguments.directory, arguments.units, arguments.in_service, arguments.seed))


def predict(arguments: Namespace) -> None:
    from wearline.stages.fleets.predict_file import predict_file

    options = dict(option.partition("=")[::2] for option in arguments.read)
    for line in predict_file(
        arguments.model,
        arguments.data,
        arguments.out,
        arguments.horizons,
        arguments.scheduler,
        options,
        arguments.events,
        arguments.attributes,
    ):
        print(line)


def check(arguments: Namespace) -> None:
    from wearline.params.load import load_params, save_as_utf8, suggest
    from wearline.project.upgrade import is_due
    from wearline.stages.common.job import Job

    studies = {f"{kind}.{name}": (Job(kind, name), study) for kind, name, study in load_params()}
    for wanted in arguments.studies:
        if wanted not in studies:
            raise InputError(f"there is no study {wanted}", suggest(wanted, studies))
    if save_as_utf8():
        print("params.yaml was in UTF-16, which DVC cannot read. It is now saved as UTF-8.\n")
    if Path("dvc.yaml").exists():
        link_code(Path())
        if is_due(Path()):
            print("dvc.yaml is from an earlier release. It still works; `wearline upgrade` renews it.\n")
    problems = []
    for label in arguments.studies or studies:
        job, study = studies[label]
        print(label + ("" if study.origin == "measured" else f" ({study.origin} data)"))
        try:
            lines = import_module(f"wearline.stages.{job.kind}.ingest").check(job, study)
        except InputError as error:
            problems.append(f"{label}: {error}")
            lines = ["cannot be used: see below"]
        print("".join(f"  {line}\n" for line in lines))
    if problems:
        raise InputError("\n".join(problems))
    print("params.yaml and its data are ready for `dvc repro`." if studies else "params.yaml lists no study.")


def stage(arguments: Namespace) -> None:
    from wearline.stages.common.job import Job

    step, kind, name = arguments.step, arguments.kind, arguments.name
    study_steps = (
        ("ingest", "index", "train", "settings", "predict", "evaluate")
        if kind == "fleets"
        else ("ingest", "fit")
    )
    if Path("dvc.yaml").exists():
        link_code(Path())
    if step == "params":
        import_module("wearline.stages.params").run()
    elif step == "report":
        print(f"The report is at {import_module('wearline.stages.report').run().resolve()}")
    elif step == "links" and kind:
        import_module("wearline.stages.links").run(kind)
    elif step not in study_steps or not name:
        raise InputError(f"`stage {step}` needs a kind that has this step, and a study", "Run `dvc repro`")
    elif step == "ingest":
        from wearline.params.load import load_params

        study = load_params().study(kind, name)
        import_module(f"wearline.stages.{kind}.ingest").run(Job(kind, name), study)
    else:
        import_module(f"wearline.stages.{kind}.{step}").run(Job(kind, name))
