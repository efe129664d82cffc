"""A function for each command. Each imports only what it needs, as every stage pays its own imports."""

from argparse import Namespace
from pathlib import Path


def init(arguments: Namespace) -> None:
    from wearline.project.init import init_project

    print(init_project(arguments.directory, arguments.empty))


def upgrade(arguments: Namespace) -> None:
    from wearline.project.git import mend_git
    from wearline.project.upgrade import upgrade_project

    print(upgrade_project(Path()), *mend_git(Path(), start=True), sep="\n")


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


def add(arguments: Namespace) -> None:
    from wearline.cli.add import add_study

    add_study(arguments.kind, arguments.name, arguments.path, arguments.set)


def pin(arguments: Namespace) -> None:
    from wearline.cli.pin import pin_study

    pin_study(arguments.study)


def check(arguments: Namespace) -> None:
    from wearline.cli.check import check_project

    check_project(arguments.studies)


def compare(arguments: Namespace) -> None:
    from wearline.cli.compare import compare_indices

    compare_indices(arguments.fleet)


def run(arguments: Namespace) -> None:
    from wearline.cli.run import run_all

    run_all()


def stage(arguments: Namespace) -> None:
    from wearline.cli.stage import run_stage

    run_stage(arguments.step, arguments.kind, arguments.name)
