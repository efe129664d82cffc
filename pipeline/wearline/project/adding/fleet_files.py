"""Which of a fleet's files holds its history, its units in service, its truth, events and attributes.

Names alone tell the history from the units in service, as their tables look alike. A running unit that is
taken for a failed one would shorten every forecast, so a doubt ends in a question.
"""

import re
from collections import Counter

from wearline.core.errors import InputError
from wearline.core.identifiers import likeness
from wearline.core.names import plain_name
from wearline.core.vocabulary import SURVIVAL
from wearline.params.fleets import FleetColumns
from wearline.project.adding.folder import Folder, Item, name_words, names_of

_CURRENT = f"{SURVIVAL}|current|service|live|test|testing"
# These hold a word of the units in service, and mean the opposite.
_ENDED = "(out_of|from|not_in)_service|(run_|test_)?to_failure|(life|endurance)_test"
_TRAIN = f"train|training|history|histories|historic|historical|past|failed|rtf|retired|{_ENDED}"
_TRUTH = "truth|rul|true_rul|remaining(_useful)?(_life)?"
_EVENTS = "event|failure|maintenance|repair|replacement|overhaul|work_?order|log"
_ATTRIBUTES = "attribute|machine|asset|equipment|unit|metadata|register|nameplate"
_EVENT_HEADERS = ("event", "event_type", "action", "activity", "work", "what")
_WHOLE = "."  # as `train`: all of the folder's tables that no other key names
_MOST_OPENED = 20  # of files without a telling name, as a folder may hold thousands


def assign_fleet_files(folder: Folder) -> None:
    stems = Counter(item.stem for item in folder.free)
    opened = [item for item in folder.free if stems[item.stem] == 1][:_MOST_OPENED]
    opened += [item for item in folder.free if item.is_called(f"{_TRUTH}|{_EVENTS}|{_ATTRIBUTES}")]
    roles = {item: _side_role(item) for item in opened}
    readings = [item for item in folder.free if not roles.get(item)]
    are_numbered = len(readings) > 1 and len({item.stem for item in readings}) == 1
    running = [item for item in readings if item.is_called(_CURRENT) and not item.is_called(_ENDED)]
    current = [] if are_numbered else running
    if "train" not in folder.keys:
        _assign_history(folder, [item for item in readings if item not in current], current, are_numbered)
    # Of train_FD001, the mark that its test and truth files share.
    mark = re.sub(rf"(^|_)({_TRAIN})(_|$)", "", name_words(folder.keys["train"]))
    if folder.keys["train"] != _WHOLE:
        folder.choose("current", current, mark)
    for key in ("events", "attributes", "truth"):
        folder.choose(key, [item for item in folder.free if roles.get(item) == key], mark)
    if folder.keys["train"] == _WHOLE:
        folder.free = []


def _assign_history(folder: Folder, others: list[Item], current: list[Item], are_numbered: bool) -> None:
    named = [item for item in others if item.is_called(_TRAIN)]
    if not others:
        cause = "no history of units that failed was found"
        if current:
            cause += f", only {names_of(current)}"
        raise InputError(cause, "Put it in this folder, or name it in `train`", file=folder.path)
    if are_numbered or (len(others) > 2 and not (current or named) and all(map(_is_one_unit, others[:3]))):
        folder.keys["train"] = _WHOLE
    elif named or len(others) == 1:
        folder.choose("train", named or others)
    else:
        cause = f"the names do not tell which is the history and which is in service: {names_of(others)}"
        remedy = "Name them in `train` and `current`; a `train` of `.` is the whole folder"
        raise InputError(cause, remedy, file=folder.path)


def _is_one_unit(item: Item) -> bool:
    table = item.table
    return table is None or all(len(table.labels(c, True)[1]) == 1 for c in table.columns if likeness(c))


def _side_role(item: Item) -> str | None:
    """`truth`, `events` or `attributes`, by the table's shape as well as its name. None for readings."""
    if (table := item.table) is None:
        return None
    headers = [plain_name(column) for column in table.columns]
    units = [column for column in table.columns if likeness(column)]
    numbers = [column for column in table.columns if column not in units and table.is_numeric(column)]
    once_each = any(len(table.labels(column, True)[1]) == len(table) for column in units[:1])
    holds_truth = item.is_called(_TRUTH) or any(re.fullmatch(_TRUTH, header) for header in headers)
    if holds_truth and (len(headers) == 1 or (once_each and len(headers) <= 3)):
        return "truth"
    # Readings have a sensor beside their clock, and a log has at most a cost or a downtime.
    clocks = 0 if any(map(table.is_dates, table.columns)) else 1
    has_sensor = len(numbers) > clocks or bool(item.columns_for(FleetColumns(), "value"))
    says_what = any(plain_name(c) in _EVENT_HEADERS for c in table.columns if c not in numbers)
    if units and sum((item.is_called(_EVENTS), says_what, not has_sensor)) >= 2:
        return "events"
    has_clock = bool(item.columns_for(FleetColumns(), "time"))
    return "attributes" if once_each and (item.is_called(_ATTRIBUTES) or not has_clock) else None
