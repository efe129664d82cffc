"""Give each row its settings: those among the readings, its machine's attributes, and text categories."""

import numpy as np

from wearline.core.arrays import Floats
from wearline.core.notices import warning
from wearline.health.normaliser import carry_forward
from wearline.records.attributes import Attributes
from wearline.records.layout import FleetLayout
from wearline.records.rows import Rows
from wearline.records.tally import Tally

# A level that training never saw is this value of the commonest. The model takes a unit's setting beyond
# its range as the nearest that it knows, so it still reads the sensors, and it flags the unit.
_UNSEEN = 2.0


def setting_names(layout: FleetLayout) -> list[str]:
    """A category is a setting of 0 or 1 for each of its levels, the commonest first."""
    levels = [f"{name}={level}" for name, own in layout.categories.items() for level in own]
    return [*layout.settings, *layout.attributes, *levels]


def settings_of(
    rows: Rows, layout: FleetLayout, levels: dict[str, list[str]], attributes: Attributes | None, tally: Tally
) -> Floats:
    """(rows, settings). `levels` are the texts that the rows' codes stand for."""
    if not (layout.attributes or layout.categories):
        return rows.pick(layout.settings)
    columns = [rows.pick(layout.settings)]
    for name, usual in layout.attributes.items():
        known = attributes.numbers.get(name, {}) if attributes else {}
        blank = list(dict.fromkeys(machine for machine in rows.machines if machine not in known))
        tally.add(
            warning(
                "blank_attribute", f"{name!r} is blank for {{units}}, and was taken as the usual {usual:g}"
            ),
            len(blank),
            *blank,
        )
        columns.append(np.array([[known.get(machine, usual)] for machine in rows.machines])[rows.owner])
    for name, trained in layout.categories.items():
        if name in layout.texts:
            texts = ["", *levels.get(name, ())]
            codes = _filled(rows, name)
        else:
            stated = attributes.texts.get(name, {}) if attributes else {}
            texts = [stated.get(machine, "") for machine in rows.machines]
            codes = rows.owner
        shares = np.array([[float(text == level) for level in trained] for text in texts])
        for at in np.intersect1d(np.flatnonzero(~shares.any(axis=1)), codes).tolist():
            shares[at, 0] = _UNSEEN
            found = f"{name!r} is {repr(texts[at]) if texts[at] else 'blank'} for {{units}}"
            machines = [rows.machines[owner] for owner in np.unique(rows.owner[codes == at])]
            tally.add(
                warning(
                    "unseen_category", f"{found}, unlike any training unit, so their forecasts are flagged"
                ),
                1,
                *machines,
            )
        columns.append(shares[codes])
    return np.hstack(columns)


def _filled(rows: Rows, name: str) -> np.ndarray:
    """Codes from 1. A blank takes the machine's last text, or else its next; 0 if it has none."""
    codes = rows[name]
    owner = rows.owner
    for _ in range(2):
        codes = carry_forward(codes[:, None], np.r_[0, np.diff(owner) == 0])[::-1, 0]
        owner = owner[::-1]
    return np.nan_to_num(codes + 1).astype(int)
