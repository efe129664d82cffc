"""A finished study."""

from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, Generic

import pandas as pd

from wearline.core.curve import ReliabilityCurve
from wearline.core.errors import InputError
from wearline.params.links import Link
from wearline.report.page import Entry, headline, render, render_brief
from wearline.storage.files import write_text
from wearline.studies.evidence import Evidence, UnitOutlook, no_curve
from wearline.studies.findings import Model, Summary


@dataclass(frozen=True, repr=False, eq=False)
class StudyResult(Generic[Summary, Model]):
    """What `fleet_study` and its like return. A notebook shows its headline, figures and tables.

    It can stand where params name a study: as a life study's prior, or as a system's linked mode.

    Parameters
    ----------
    name : str
        KIND.NAME, by which linked studies speak of it.
    model : object
        The fitted model, which the pipeline stores as model.json.

    Examples
    --------
    >>> import pandas as pd
    >>> import wearline
    >>> tests = pd.DataFrame({"hours": [100, 300, 600], "failed": [1, 1, 0]})  # invented
    >>> life = wearline.life_study(tests, shape=1, times=[500], name="rig")
    >>> life.name, round(life.summary()["scale"]), life.to_frame().columns.tolist()
    ('life.rig', 500, ['time', 'value', 'lower', 'upper'])
    """

    name: str
    model: Model
    _entry: Entry
    _evidence: Evidence | None
    _tables: Mapping[str, Any]
    _outlook: Callable[[int, str], UnitOutlook]  # from a seed and a unit's name

    def summary(self) -> Summary:
        """A copy of the figures as summary.json has them. One that is infinite or undefined is None."""
        return deepcopy(self._entry.summary)

    def to_frame(self, table: str | None = None) -> pd.DataFrame:
        """Return one of the study's tables.

        Parameters
        ----------
        table : str, optional
            A key of the summary that holds rows, such as "units" or "b_lives". By default a fleet gives
            rul.csv, a system its modes' importance, and the others their reliability.
        """
        summary = self._entry.summary
        tables = dict(self._tables) | {
            key: rows for key, rows in summary.items() if _holds_rows(rows) and key != "warnings"
        }
        if table is not None and table not in tables:
            raise InputError(f"{self.name} has no table {table!r}", f"Choose from: {', '.join(tables)}")
        return pd.DataFrame(tables[table or next(iter(tables))])

    @property
    def warnings(self) -> list[str]:
        """What to know before trusting the figures, as sentences."""
        return list(self._entry.summary["warnings"])

    @property
    def curve(self) -> ReliabilityCurve | None:
        """A new unit's reliability with its uncertainty. System and growth studies have none."""
        return self._evidence.curve if self._evidence else None

    def report(self, path: str | PathLike[str]) -> Path:
        """Write the study's report, as one page that needs no network."""
        write_text(Path(path), render([self._entry]))
        return Path(path)

    def __repr__(self) -> str:
        return "\n".join([f"{self.name}: {headline(self._entry)}", *(f"- {each}" for each in self.warnings)])

    def _repr_html_(self) -> str:
        return render_brief(self._entry)


def _holds_rows(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(row, dict) for row in value)


def evidence_of(result: StudyResult[Any, Any], links: Sequence[Link], seed: int) -> Evidence:
    """Return what a study with these links to this one gets."""
    if result._evidence is None:
        raise no_curve()
    return result._evidence.narrowed(links, partial(result._outlook, seed))
