"""The kinds of study. The commands, the stages, their fingerprints and the report all go by this list.

A kind's parts are named here and imported when asked for, so that no stage pays for another's imports.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any


@dataclass(frozen=True)
class Step:
    module: str  # which has `run(job)`
    uses: tuple[str, ...] = ()  # the kind's parts that it loads by name


_INGEST_AND_FIT = {
    "ingest": Step("wearline.stages.common.ingest", ("params", "read")),
    "fit": Step("wearline.stages.common.fit", ("params", "data", "analyse")),
}


@dataclass(frozen=True)
class Kind:
    name: str  # its key in params.yaml
    title: str
    params_class: str
    data_class: str
    tables: tuple[str, ...] = ()  # the keys beside `data` that name a table
    steps: Mapping[str, Step] = field(default_factory=lambda: _INGEST_AND_FIT)  # in the order that they run

    def place(self, part: str) -> tuple[str, str]:
        """The module that holds a part, and its name there."""
        return {
            "params": (f"wearline.params.{self.name}", self.params_class),
            "data": (f"wearline.studies.{self.name}.data", self.data_class),
            "read": (f"wearline.studies.{self.name}.read", "read"),
            "analyse": (f"wearline.studies.{self.name}.analysis", "analyse"),
            "section": (f"wearline.report.sections.{self.name}", "build"),
        }[part]

    def load(self, part: str) -> Any:
        module, name = self.place(part)
        return getattr(import_module(module), name)

    def stage(self, step: str) -> Any:
        return import_module(self.steps[step].module)


_FLEET_STEPS = {
    step: Step(f"wearline.stages.fleets.{step}", ("read",) if step == "ingest" else ())
    for step in ("ingest", "index", "train", "settings", "predict", "evaluate")
}
_FLEET_TABLES = ("train", "current", "truth", "events", "attributes")

KINDS = {
    kind.name: kind
    for kind in (
        Kind("fleets", "Fleet", "FleetStudy", "FleetData", _FLEET_TABLES, _FLEET_STEPS),
        Kind("wear", "Wear", "WearStudy", "WearData"),
        Kind("life", "Life", "LifeStudy", "Records"),
        Kind("systems", "System", "SystemStudy", "SystemInputs", ("modes", "tests", "structure")),
        Kind("growth", "Growth", "GrowthStudy", "GrowthInputs", ("causes", "failures")),
    )
}
# The steps that serve all studies at once, with the part of every kind that each loads.
SHARED_STEPS = {
    "links": Step("wearline.stages.links", ("params",)),
    "report": Step("wearline.stages.report", ("params", "section")),
}
