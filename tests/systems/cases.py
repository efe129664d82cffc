"""Run the cases of tests/cases/assessments, and read what a summary tells."""

from ruamel.yaml import YAML

import wearline
from tests.support import CHECKOUT


def case(name, **changes):
    folder = CHECKOUT / "tests" / "cases" / "assessments" / name
    entry = YAML(typ="safe").load(folder / "params.yaml")["systems"][name]
    return wearline.system_study(**entry | {"data": folder / "raw"} | changes).summary()


def codes(summary):
    return {notice["code"] for notice in summary["notices"]}


def questions(summary):
    return [notice["key"] for notice in summary["notices"] if notice["key"]]
