"""Ask of each unused column whether it explains the lives."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from wearline.core.arrays import Floats, Ints
from wearline.core.errors import InputError
from wearline.core.names import words
from wearline.life.comparison import Ratio, compare_groups, effect
from wearline.life.data import LifeData, of_mode, select
from wearline.life.families import Family, family_of
from wearline.params.life import LifeStudy
from wearline.studies.life.ages import Rows
from wearline.studies.life.columns import has_word
from wearline.studies.life.data import UnusedColumn
from wearline.studies.life.status import read_modes
from wearline.tables import Table

EXPLAINS = 0.01  # a p-value: one idle column in a hundred is flagged
_LEAST_FAILURES = 3
_MOST_LABELS = 20  # more are names or remarks, or a number to be taken as a trend
_SAME_ORDER = 0.98  # a rank correlation with the failures' ages that only another measure of them has


@dataclass(frozen=True)
class _Lives:
    """The lives as the study models them, with groups as stresses."""

    data: LifeData
    places: Ints
    family: Family
    shape: float | None


def screen(table: Table, names: list[str], rows: Rows, groups: Ints, study: LifeStudy) -> list[UnusedColumn]:
    stress = np.hstack([rows.lives.covariates, _indicators(groups)])
    data = replace(rows.lives, stress=stress if stress.size else None, linear=False)
    lives, found = _Lives(data, rows.places, family_of(study.distribution), study.shape), []
    notes = list(table.notes)
    for name in names:
        key, test = None, Ratio(0.0, 0)
        if data.failures >= _LEAST_FAILURES:
            with suppress(InputError):  # a column that cannot be read explains nothing
                key, test = _test(table, name, lives)
        chance = test.p_value
        found.append(UnusedColumn(name, key, chance, chance is not None and chance < EXPLAINS))
    table.notes[:] = notes  # how an unused column was read does not matter
    return found


def _test(table: Table, name: str, lives: _Lives) -> tuple[str | None, Ratio]:
    """The key under which the column could be used, and what it would gain."""
    data, failed = lives.data, ~lives.data.running
    codes, _, none = read_modes(table, name)
    codes, none = codes[lives.places], none[lives.places]
    labels = len(np.unique(codes))
    few = 1 < labels <= min(_MOST_LABELS, data.units / 2)
    # What only failures have was learnt by the failure, as a mode is.
    afterwards = not failed.all() and (none[~failed].all() or set(codes[failed]).isdisjoint(codes[~failed]))
    numeric = table.is_numeric(name) and not table.is_dates(name)
    if few and ({"mode", "cause", "mechanism"} & set(words(name)) or (afterwards and not numeric)):
        modes = [of_mode(data, codes == code) for code in np.unique(codes[failed])]
        return "columns.mode", compare_groups(modes, lives.family, lives.shape).shapes
    if numeric and not (afterwards and len(set(codes[~failed])) == 1 and none[~failed].all()):
        values = table.numbers(name, allow_missing=True)[lives.places]
        if _measures_age(values, data):
            return None, Ratio(0.0, 0)
        if not few and not has_word(name, "identifier"):
            return "stress", _trend(values, lives)
    if not few:
        return None, Ratio(0.0, 0)
    test = effect(data, _indicators(codes), lives.family, lives.shape)
    if data.stress is None and data.failures >= 10 * labels:  # enough to tell shapes apart as well
        test += compare_groups(
            [select(data, codes == code) for code in np.unique(codes)], lives.family, lives.shape
        ).shapes
    return "stress" if numeric and not has_word(name, "identifier") else "columns.group", test


def _trend(values: Floats, lives: _Lives) -> Ratio:
    """The effect of the values' ranks, in as many steps as a column may have labels."""
    filled = ~np.isnan(values)
    data = select(lives.data, filled)
    if data.failures < _LEAST_FAILURES:
        return Ratio(0.0, 0)
    steps = np.floor(_ranks(values[filled]) * _MOST_LABELS)
    return effect(data, steps[:, None], lives.family, lives.shape)


def _measures_age(values: Floats, data: LifeData) -> bool:
    """Whether the column is the age over again, in another unit or as a numbering of sorted rows."""
    rows = ~np.isnan(values) & ~data.running
    ages, values = data.upper[rows], values[rows]
    if len(np.unique(values)) < max(3, len(np.unique(ages)) * 0.8) or np.ptp(ages) == 0:
        return False
    return bool(np.corrcoef(_ranks(values), _ranks(ages))[0, 1] > _SAME_ORDER)


def _ranks(values: Floats) -> Floats:
    """Mid-ranks between 0 and 1."""
    _, places, counts = np.unique(values, return_inverse=True, return_counts=True)
    return (np.cumsum(counts) - counts / 2)[places] / len(values)


def _indicators(codes: Ints) -> Floats:
    return (codes[:, None] == np.unique(codes)[1:]).astype(float)
