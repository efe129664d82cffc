"""What every kind's analysis is given beside its data, and what it returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, Self, TypeVar, cast

from wearline.core.curve import ReliabilityCurve
from wearline.core.remarks import as_record
from wearline.params.base import Study
from wearline.storage.files import plain
from wearline.studies.evidence import Evidence, on_one_clock

Summary = TypeVar("Summary")
Details = TypeVar("Details")
Model = TypeVar("Model")


@dataclass(frozen=True)
class Context:
    """Where a study's data came from, and the evidence of the studies that it links to."""

    label: str  # KIND.NAME
    origin: str
    files: dict[str, str]  # SHA-256 by name
    notes: list[str]
    time_unit: str | None
    links: dict[str, Evidence] = field(default_factory=dict)  # in `time_unit`

    @classmethod
    def of(
        cls,
        label: str,
        study: Study,
        files: dict[str, str],
        notes: list[str],
        header_unit: str | None,
        links: Mapping[str, Evidence],
    ) -> Self:
        unit, converted, remarks = on_one_clock(label, study.time_unit or header_unit, links)
        return cls(label, study.origin, files, [*notes, *remarks], unit, converted)

    @property
    def origins(self) -> list[str]:
        return sorted({self.origin}.union(*(source.origins for source in self.links.values())))

    def evidence(self, curve: ReliabilityCurve, warnings: list[str]) -> Evidence:
        """The study's own curve, with all that it rests on."""
        sources = self.links.values()
        hashes = sorted(set(self.files.values()).union(*(source.data_hashes for source in sources)))
        studies = [self.label, *(name for source in sources for name in source.studies)]
        return Evidence(curve, hashes, studies, self.origins, warnings, self.time_unit)


@dataclass(frozen=True)
class Findings(Generic[Summary, Details, Model]):
    """A study's result, the same in a notebook and in the pipeline. `wearline.results` has its types."""

    summary: Summary  # the public figures
    details: Details  # what only the report reads
    model: Model
    evidence: Evidence | None

    @classmethod
    def of(
        cls, summary: dict[str, Any], details: dict[str, Any], model: Model, evidence: Evidence | None = None
    ) -> Self:
        """Both parts in JSON's types, with each warning once. The details get the warnings' ranks."""
        warnings = list(dict.fromkeys(summary["warnings"]))
        summary = summary | {"warnings": warnings}
        details = details | {"remarks": [as_record(sentence) for sentence in warnings]}
        return cls(cast(Summary, plain(summary)), cast(Details, plain(details)), model, evidence)
