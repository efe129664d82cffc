"""Protect a model in use from data that have lost what it was trained on."""

from pathlib import Path

from wearline.core.calendar import days_from_text
from wearline.core.errors import InputError
from wearline.core.notices import listed
from wearline.storage.models import load_model
from wearline.studies.fleets.stored_settings import Roster, StoredSettings

_KEPT_ROWS = 0.9  # of those trained on; deleting a few bad readings is no loss


def stored_settings(models: Path | None) -> StoredSettings | None:
    """None if there are none that can be opened, as the next run then makes them anew."""
    try:
        return load_model(models / "settings.json", StoredSettings) if models else None
    except (InputError, OSError):
        return None


def refuse_losses(roster: Roster, until: float, models: Path | None) -> None:
    """`roster` is what the data hold up to the day `until`. It must cover that of the model in `models`."""
    stored = stored_settings(models)
    if not (stored and stored.roster and stored.trained_until) or until < days_from_text(
        stored.trained_until
    ):
        return
    before = stored.roster
    if lost := [machine for machine in before.failures if machine not in roster.failures]:
        what = f"the readings of {listed(lost)}"
    elif lost := [machine for machine, count in before.failures.items() if roster.failures[machine] < count]:
        what = f"failures of {listed(lost)}"
    elif roster.rows < _KEPT_ROWS * before.rows:
        what = f"{before.rows - roster.rows:,} of the {before.rows:,} readings"
    else:
        return
    raise InputError(
        f"the data lack {what}, on which the model in use was trained, so the export may be incomplete",
        f"Export the whole history again. If the change is meant, delete {models}, and the model is trained "
        "anew",
    )
