"""The dates by which a fleet study goes."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from wearline.core.calendar import days_of
from wearline.core.errors import InputError
from wearline.params.fleets import FleetStudy
from wearline.records.cutoff import Records

_NEED_DATES = ("as_of", "trained_until", "horizon_days", "usage")


@dataclass(frozen=True)
class StudyDates:
    as_of: float | None  # None if the units in service have no dates
    cut_off: float | None  # `as_of` if params state it, since there may then be later rows
    trained_until: float | None

    @classmethod
    def of(cls, study: FleetStudy, history: Records, service: Records | None) -> Self:
        latest = float(np.fmax(history.latest, service.latest if service else np.nan))
        if np.isnan((service or history).latest):
            if keys := [key for key in _NEED_DATES if getattr(study, key)]:
                cause = f"`{keys[0]}` needs dates, but the readings of the units in service have none"
                raise InputError(cause, "Name their column of dates in `columns.date`, or remove that key")
            return cls(None, None, None)
        cut_off = days_of(study.as_of) if study.as_of else None
        until = days_of(study.trained_until) if study.trained_until else None
        if until is not None and cut_off is not None and until > cut_off:
            cause = "`trained_until` is after `as_of`, so the model would know the future"
            raise InputError(cause, "To make a past run again, set both as they were then")
        return cls(latest if cut_off is None else cut_off, cut_off, until)

    @property
    def learnt_until(self) -> float | None:
        return self.cut_off if self.trained_until is None else self.trained_until
