"""What every kind's analysis is given beside its data, and what it returns."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, Self, TypeVar

from wearline.core.curve import ReliabilityCurve
from wearline.core.notices import Notice, texts
from wearline.params.base import Study
from wearline.results.common import Labelled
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
    notices: list[Notice]
    time_unit: str | None
    links: dict[str, Evidence] = field(default_factory=dict)  # in `time_unit`

    @classmethod
    def of(
        cls,
        label: str,
        study: Study,
        files: dict[str, str],
        notices: list[Notice],
        header_unit: str | None,
        links: Mapping[str, Evidence],
    ) -> Self:
        unit, converted, on_links = on_one_clock(label, study.time_unit or header_unit, links)
        return cls(label, study.origin, files, [*notices, *on_links], unit, converted)

    @property
    def origins(self) -> list[str]:
        return sorted({self.origin}.union(*(source.origins for source in self.links.values())))

    def labels(self, notices: Iterable[Notice]) -> Labelled:
        """The keys of every summary. `notices` are all the study's, in the order in which to tell them."""
        distinct = {notice.text: notice for notice in notices}.values()
        return {
            "origin": self.origin,
            "time_unit": self.time_unit,
            "notices": [notice.record() for notice in distinct],
            "warnings": texts(distinct),
        }

    def evidence(self, curve: ReliabilityCurve, notices: list[Notice]) -> Evidence:
        """The study's own curve, with all that it rests on."""
        sources = self.links.values()
        hashes = sorted(set(self.files.values()).union(*(source.data_hashes for source in sources)))
        studies = [self.label, *(name for source in sources for name in source.studies)]
        return Evidence(curve, hashes, studies, self.origins, notices, self.time_unit)


@dataclass(frozen=True)
class Findings(Generic[Summary, Details, Model]):
    """A study's result, the same in a notebook and in the pipeline. `wearline.results` has its types."""

    summary: Summary  # the public figures
    details: Details  # what only the report reads
    model: Model
    evidence: Evidence | None = None
    units: Mapping[str, Any] | None = None  # the columns of rul.csv

    def __post_init__(self) -> None:
        """Put both parts in JSON's types."""
        object.__setattr__(self, "summary", plain(self.summary))
        object.__setattr__(self, "details", plain(self.details))
