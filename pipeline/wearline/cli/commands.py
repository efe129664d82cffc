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
    from wearline.stages.params import make_folders

    studies = {f"{kind}.{name}": (Job(kind, name), study) for kind, name, study in load_params()}
    for wanted in arguments.studies:
        if wanted not in studies:
            raise InputError(f"there is no study {wanted}", suggest(wanted, studies))
    if save_as_utf8():
        print("params.yaml was in UTF-16, which DVC cannot read. It is now saved as UTF-8.\n")
    if Path("dvc.yaml").exists():
        link_code(Path())
        make_folders(Path())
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


def run(arguments: Namespace) -> None:
    from wearline.cli.run import run_all

    run_all()


def stage(arguments: Namespace) -> None:
    from wearline.cli.stage import run_stage

    run_stage(arguments.step, arguments.kind, arguments.name)
