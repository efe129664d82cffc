"""Two made-up sets of readings, as plants, labs and workshops would export them."""

import numpy as np
import pandas as pd

_RANDOM = np.random.default_rng(0)
_START = pd.Timestamp("2023-01-20")

# Six units, each read five times.
UNIT = np.repeat([f"P-10{number}" for number in range(6)], 5)
VISIT = np.tile(np.arange(5), 6)
AGE = 500 * VISIT
GAP = (0.1 + np.repeat(_RANDOM.normal(6e-5, 8e-6, 6), 5) * AGE + _RANDOM.normal(0, 0.002, 30)).round(4)
DATE = (_START + pd.to_timedelta(AGE // 10 + np.repeat(np.arange(6), 5), "D")).strftime("%Y-%m-%d")
NOISE = _RANDOM.normal(20, 2, 30).round(1)


def each_unit(values):
    return np.repeat(np.resize(values, 6), 5)


def long(*names, **more):
    """The columns unit, age and gap under these headings; None leaves one out."""
    named = {name: column for name, column in zip(names, (UNIT, AGE, GAP), strict=True) if name}
    return pd.DataFrame(named | more)


def by_visit(unit, heading, **more):
    sheet = pd.DataFrame(GAP.reshape(6, 5), columns=[heading.format(age) for age in AGE[:5]])
    return pd.DataFrame({unit: UNIT[::5], **more}).join(sheet)


def by_unit(time, headings):
    return pd.DataFrame({time: AGE[:5]}).join(pd.DataFrame(GAP.reshape(6, 5).T, columns=list(headings)))


# Five engines with three runs each. The part is renewed between them.
ENGINE = np.repeat([f"GT-{number}" for number in range(5)], 3)
RUN = np.tile([1, 2, 3], 5)
RAN = _RANDOM.integers(2700, 3900, 15)
TOTAL = RAN.reshape(5, 3).cumsum(axis=1).ravel()
LEFT = _RANDOM.normal(0.3, 0.006, 15).round(3)
FOUND = (LEFT + _RANDOM.normal(3.3e-5, 4e-6, 15) * RAN).round(3)


def _pairs(first, second):
    return np.column_stack(np.broadcast_arrays(first, second)).ravel()


def _dates(hours):
    return (_START + pd.to_timedelta(hours, "h")).strftime("%Y-%m-%d %H:%M")


def reading_rows(left="as left", found="as found", **headings):
    """A row for each reading. The keywords give the headings of the columns that are wanted."""
    columns = {
        "unit": ENGINE.repeat(2),
        "run": RUN.repeat(2),
        "visit": _pairs(RUN - 1, RUN),
        "order": 41_000 + 100 * _pairs(RUN - 1, RUN) + np.arange(30) // 6,
        "date": _dates(_pairs(TOTAL - RAN, TOTAL)),
        "fitted": _dates((TOTAL - RAN).repeat(2)),
        "total": _pairs(TOTAL - RAN, TOTAL),
        "later": _pairs(TOTAL - RAN + (RUN > 1), TOTAL),
        "ran": _pairs(0, RAN),
        "condition": _pairs([left] * 15, found),
        "gap": _pairs(LEFT, FOUND),
    }
    return pd.DataFrame({heading: columns[key] for key, heading in headings.items()})


def run_rows(**headings):
    columns = {"unit": ENGINE, "run": RUN, "ran": RAN, "total": TOTAL, "left": LEFT, "found": FOUND}
    columns |= {"began": TOTAL - RAN, "fitted": _dates(TOTAL - RAN), "date": _dates(TOTAL)}
    return pd.DataFrame({heading: columns[key] for key, heading in headings.items()})


def visit_rows(**headings):
    """A row for each build and overhaul, with the old part as found and the new one as left."""

    def padded(values, before=(), after=()):
        return np.array([[*before, *own, *after] for own in values.reshape(5, 3)]).ravel()

    columns = {
        "unit": ENGINE[::3].repeat(4),
        "visit": padded(RUN, [0]),
        "total": padded(TOTAL, [0]),
        "ran": padded(RAN, [0]),
        "found": padded(FOUND, [np.nan]),
        "left": padded(LEFT, after=[np.nan]),
    }
    return pd.DataFrame({heading: columns[key] for key, heading in headings.items()})
