"""Ask of each unused column whether it explains the lives."""

from dataclasses import dataclass, replace

import numpy as np

from wearline.core.arrays import Floats, Ints
from wearline.core.names import matching
from wearline.life.comparison import Ratio, compare_groups, effect
from wearline.life.data import LifeData, informative, of_mode, select
from wearline.life.families import LifeFamily, family_of
from wearline.mapping.life import looks
from wearline.params.life import LifeStudy
from wearline.records.life.ages import LifeRows
from wearline.records.life.status import read_modes
from wearline.results.life import UnusedColumn
from wearline.tables import Table

EXPLAINS = 0.01  # a p-value: one idle column in a hundred is flagged
_LEAST_FAILURES = 3
_STEPS = 12  # a number with more values is tested as a trend, in as many steps
_UNTESTED = Ratio(0.0, 0)


@dataclass(frozen=True)
class _Lives:
    """The lives as the study models them, with groups as stresses."""

    data: LifeData
    places: Ints
    family: LifeFamily
    shape: float | None


def screen(
    table: Table, ignored: list[str], rows: LifeRows, groups: Ints, study: LifeStudy
) -> list[UnusedColumn]:
    stress = np.hstack([rows.lives.covariates, _indicators(groups)])
    data = replace(rows.lives, stress=stress if stress.size else None, linear=False)
    lives, found = _Lives(data, rows.places, family_of(study.distribution), study.shape), []
    for name in (column for each in study.columns.screen for column in matching(each, ignored)):
        key, test = None, _UNTESTED
        if data.failures >= _LEAST_FAILURES:
            with looks.trying(table):  # a column that cannot be read explains nothing
                key, test = _test(table, name, lives)
        chance = test.p_value
        explains = chance is not None and chance < EXPLAINS
        found.append(UnusedColumn(column=name, key=key, p_value=chance, explains=explains))
    return found


def _test(table: Table, name: str, lives: _Lives) -> tuple[str | None, Ratio]:
    """The key under which the column could be used, and what it would gain."""
    data, failed = lives.data, ~lives.data.running
    numeric, distinct = table.is_numeric(name) and not table.is_dates(name), len(looks.spellings(table, name))
    measured = numeric and not looks.identifies(name)
    if numeric:
        values = table.numbers(name, allow_missing=True)[lives.places]
        if looks.runs_on(values) or looks.in_same_order(values[failed], data.upper[failed]):
            return None, _UNTESTED
    if distinct > min(_STEPS if measured else looks.MOST_LABELS, data.units / 2):
        # What only failures have, such as the cost of the repair, was learnt by the failure.
        known_before = measured and (failed.all() or np.nan_to_num(values[~failed]).any())
        return ("stress", _trend(values, lives)) if known_before else (None, _UNTESTED)
    codes, _, none = read_modes(table, name)
    codes, none = codes[lives.places], none[lives.places]
    if len(labels := np.unique(codes)) < 2:
        return None, _UNTESTED
    # Labels that part failures from survivors tell the outcome, if they are flags or leave survivors blank.
    parting = not failed.all() and set(codes[~failed]).isdisjoint(codes[failed])
    if looks.has_word(name, "cause") or (parting and (none[~failed].all() or looks.holds_flags(table, name))):
        modes = [informative(of_mode(data, codes == code)) for code in np.unique(codes[failed])]
        return "columns.mode", compare_groups(modes, lives.family, lives.shape).shapes
    test = effect(data, _indicators(codes), lives.family, lives.shape)
    if data.stress is None and data.failures >= 10 * len(labels):  # enough to tell shapes apart as well
        test += compare_groups(
            [select(data, codes == code) for code in labels], lives.family, lives.shape
        ).shapes
    return "stress" if measured else "columns.group", test


def _trend(values: Floats, lives: _Lives) -> Ratio:
    """The effect of the values' ranks."""
    filled = ~np.isnan(values)
    data = select(lives.data, filled)
    if data.failures < _LEAST_FAILURES:
        return _UNTESTED
    steps = np.floor(looks.ranks(values[filled]) * _STEPS)
    return effect(data, steps[:, None], lives.family, lives.shape)


def _indicators(codes: Ints) -> Floats:
    return (codes[:, None] == np.unique(codes)[1:]).astype(float)
