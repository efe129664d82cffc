"""A function for each command. Each imports only what it needs, as every stage pays its own imports."""

from argparse import Namespace
from pathlib import Path

AT_RISK = 3  # the exit status under --fail-on-risk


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


def predict(arguments: Namespace) -> int:
    from wearline.cli.predict import predict_command

    at_risk = predict_command(arguments)
    return AT_RISK if at_risk and arguments.fail_on_risk else 0


def retrain(arguments: Namespace) -> None:
    from wearline.cli.retrain import retrain_fleet

    retrain_fleet(arguments.fleet, arguments.apply)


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


def run(arguments: Namespace) -> int:
    from wearline.cli.run import name_units_at_risk, run_all

    run_all()
    return AT_RISK if arguments.fail_on_risk and name_units_at_risk() else 0


def stage(arguments: Namespace) -> None:
    from wearline.cli.stage import run_stage

    run_stage(arguments.step, arguments.kind, arguments.name)
