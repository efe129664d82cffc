"""Which column says that a unit failed."""

import re

from wearline.core.errors import InputError
from wearline.core.names import matching, plain_name
from wearline.core.vocabulary import IN_OPERATION, means_failure
from wearline.params.base import roles_of
from wearline.params.fleets import FleetColumns
from wearline.tables import Table

FLAG_NAME = re.compile(
    r"fail|censor|suspen|surviv|^(status|state)$|^(is_|still_)?(running|alive|dead|broken|break_?down)$"
)
_QUALITY = re.compile(r"(good|bad|uncertain|questionable)(_.*)?|")  # of a historian's reading
STATE = re.compile(r"(\w+_)?(state|status|result)|outcome|condition")


def speaks_of_failure(table: Table, column: str) -> bool:
    words = map(plain_name, table.labels(column, True)[1])
    return any(means_failure(word) or word in ("suspended", "censored") for word in words)


def holds_modes(table: Table, column: str) -> bool:
    """Whether it has words such as idle, and none for a failure."""
    found = (re.fullmatch(IN_OPERATION, plain_name(word)) for word in table.labels(column, True)[1])
    return any(found) and not speaks_of_failure(table, column)


def flag_column(table: Table, names: list[str], told_elsewhere: bool) -> str | None:
    """The column that is named like a flag, or like a state and holds words such as running and failed."""
    usual = [
        column for alias in roles_of(FleetColumns)["failed"].aliases for column in matching(alias, names)
    ]
    for column in [*usual, *(name for name in names if STATE.fullmatch(plain_name(name)))]:
        is_vague = STATE.fullmatch(plain_name(column))
        is_last_word = column in usual and not told_elsewhere
        if table.is_numeric(column) and is_vague and not is_last_word:
            continue
        if is_vague and all(_QUALITY.fullmatch(plain_name(word)) for word in table.labels(column, True)[1]):
            continue
        if told_elsewhere and holds_modes(table, column):
            continue
        if holds_flags(table, column, is_last_word or not (is_vague or plain_name(column) == "event")):
            return column
    return None


def holds_flags(table: Table, column: str, must: bool, key: str = "columns") -> bool:
    """If it `must`, as its name leaves no doubt, a cell that is no flag is an error."""
    try:
        table.failures(column, allow_missing=True)
    except InputError as error:
        if must:
            error.remedy += f". If the column is no failure flag, list it in `{key}.ignore`"
            raise
        return False
    return True


def fate_question(file: str, column: str, key: str = "columns") -> str:
    return (
        f"{file}: no flag says which units failed, so all count as failed, but {column!r} splits them in "
        f"two. If it is the flag, name it in `{key}.failed`, with its values for a failure in "
        "`read.failed_values`. If all did fail, set `without_flag: failed`."
    )


def service_flag(table: Table, names: list[str]) -> str | None:
    """Of units in service, whose training data had no need of one."""
    try:
        return flag_column(table, names, told_elsewhere=True)
    except InputError:
        return None
