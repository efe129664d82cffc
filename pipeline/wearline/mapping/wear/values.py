"""Find the column of readings in a long table."""

import numpy as np
import pandas as pd

from wearline.core.names import words
from wearline.core.notices import listed
from wearline.mapping.wear.clocks import is_counter
from wearline.mapping.wear.headers import POSITION
from wearline.mapping.wear.survey import Survey, toward
from wearline.params.wear import EVERY_FEATURE

_MOST = 0.7  # of the units, which move one way if the column shows wear


def find_values(survey: Survey) -> None:
    """Readings change within a unit, start inside the limits and move toward them. Names break ties."""
    roles = survey.roles
    numeric = [column for column in survey.numeric() if column not in survey.rival_clocks] or survey.numeric()
    pool = numeric
    if len(numeric) > 1:
        changing = [c for c in numeric if survey.varies(c) and len(np.unique(survey.numbers(c))) > 1]
        measured = [c for c in changing if not (is_counter(survey, c) or c in roles.named_like("life"))]
        pool = measured or changing or numeric
    positions = [column for column in pool if POSITION.search(column)]
    if len(positions) > 1 and EVERY_FEATURE in survey.study.limits:
        survey.choose("columns.features", positions, "their headings are positions")
        survey.take_readings(positions)
        return
    wearing = [column for column in pool if len(pool) == 1 or _wears(survey, column)]
    named = roles.candidates("value", pool.__contains__)
    both = [column for column in named if column in wearing]
    if both and len(words(both[0])[0]) > 1:
        found = both
    elif named and (both or len(wearing) < 2):
        found = list(dict.fromkeys([*named[:1], *(wearing or named)]))
    elif len(wearing) == 1:
        found = wearing
    else:
        cause = f"the readings could be in any of {', '.join(pool)}" if pool else "no column has readings"
        remedy = "Name the column in `columns.value`, or several in `columns.features` or `columns.units`"
        raise survey.table.error(None, None, cause, remedy)
    roles.choose("value", found[0], "it is the likeliest to hold readings")
    survey.readings = found[:1]
    if found[1:]:
        text = (
            f"{survey.table.path.name}: {listed(found)} could each hold the readings, and {found[0]!r} was "
            "taken. Name the right column in `columns.value`, or several in `columns.features`."
        )
        roles.mapping.ask("columns.value", text)


def _wears(survey: Survey, column: str) -> bool:
    limits = survey.limits()
    rows = pd.DataFrame(
        {
            "part": survey.parts() if survey.has_histories else 0,
            "time": survey.numbers(survey.roles.found["time"]),
            "value": survey.numbers(column),
        }
    )
    visits = rows.dropna().groupby(["part", "time"])["value"].mean().groupby("part")
    if not len(visits):
        return False
    start = visits.first().median()
    is_inside = (limits.lower is None or limits.lower < start) and (
        limits.upper is None or start < limits.upper
    )
    moves = np.sign(visits.last() - visits.first())[visits.size() > 1]
    side = toward(limits) or np.sign(moves.sum())
    return bool(is_inside and side and (moves == side).mean() >= _MOST)
