"""A study's place in the project, and the files that all kinds pass between stages."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from wearline.core.errors import InputError
from wearline.core.notices import Notice
from wearline.params.base import Study
from wearline.stages.common.checked import checked_params
from wearline.storage.files import read_json, write_json
from wearline.storage.models import load_model, save_model
from wearline.studies.evidence import Evidence
from wearline.studies.findings import Context, Findings
from wearline.studies.source import Data, Reading, Source

AnyStudy = TypeVar("AnyStudy", bound=Study)


@dataclass(frozen=True)
class Job:
    """One study in the project at `root`."""

    kind: str
    name: str
    root: Path = Path()
    entry: Study | None = None  # in place of that in params.yaml

    @property
    def processed(self) -> Path:
        return self.root / "data" / "processed" / self.kind / self.name

    @property
    def links(self) -> Path:
        return self.root / "data" / "processed" / "links" / self.kind / self.name

    @property
    def models(self) -> Path:
        return self.root / "models" / self.kind / self.name

    @property
    def reports(self) -> Path:
        return self.root / "reports" / self.kind / self.name

    def study(self) -> Any:
        return self.entry or checked_params(self.root).study(self.kind, self.name)

    def source(self, study: Study) -> Source:
        """The study's files, which must exist and must not hold what the pipeline writes."""
        source = Source(f"{self.kind}.{self.name}", self.root, scratch=self.processed, models=self.models)
        if self.processed.resolve().is_relative_to(source.data(study).resolve()):
            remedy = "Move the study's files to a folder of their own, such as data/raw/NAME"
            raise InputError("the folder holds the pipeline's own output", remedy, file=source.data(study))
        return source

    def save_reading(self, study: Study, reading: Reading[Any]) -> None:
        """Store the validated data with their params, the hashes of their files and the reader's notes."""
        save_model(self.processed / "data.json", reading.data)
        inputs = {
            "params": study.model_dump(mode="json", exclude_unset=True),
            "files": self.source(study).hashes(study, reading.files),
            "notices": [each.record() for each in reading.notices],
            "time_unit": reading.time_unit,
        }
        write_json(self.processed / "inputs.json", inputs)

    def load(self, params: type[AnyStudy], data: type[Data]) -> tuple[AnyStudy, Data, Context]:
        """What `save_reading` stored, and the linked curves as the `links` stage laid them out."""
        inputs = read_json(self.processed / "inputs.json")
        study = params.model_validate(inputs["params"])
        links = {link: load_model(self.links / link / "curve.json", Evidence) for link in study.links()}
        label = f"{self.kind}.{self.name}"
        notices = [Notice(**each) for each in inputs["notices"]]
        context = Context.of(label, study, inputs["files"], notices, inputs["time_unit"], links)
        return study, load_model(self.processed / "data.json", data), context

    def save_model(self, model: object, evidence: Evidence | None) -> None:
        save_model(self.models / "model.json", model)
        if evidence:
            save_model(self.models / "curve.json", evidence)

    def save_results(self, findings: Findings[Any, Any, Any]) -> None:
        write_json(self.reports / "summary.json", findings.summary)
        write_json(self.reports / "details.json", findings.details, indent=None)
