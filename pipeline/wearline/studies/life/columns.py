"""Decide what each column of a life table holds, and question the ones left over."""

import difflib
import re

import numpy as np

from wearline.core.errors import InputError
from wearline.params.base import roles_of
from wearline.params.life import LifeColumns, LifeStudy
from wearline.tables import Table, plain_name
from wearline.tables.columns import Columns

_WORDS = {
    "ordinary": "date site rate stage start station test country county line unit mount",  # not misspellings
    "identifier": "id serial sn unit specimen sample item part row no index batch lot",
    "remark": "mode cause note notes comment description reason date",
    "entry": "entry entered truncation truncated start begin lower upper",
}
_ROLES = roles_of(LifeColumns)
_LAYOUTS = (("lower", "upper"), ("time",), ("installed", "removed"))
_FLAG_SIGN = re.compile(r"[01]([.,]0*)?|[fscynt]|yes|no|true|false|ok")
_FLAG_WORD = re.compile(r"pass(ed)?|fail(ed|ure)?|.*(censor|suspen|surviv|running|run.?out|no.?fail).*")


def find_columns(table: Table, study: LifeStudy) -> tuple[Columns, list[str]]:
    """The columns with their roles, and warnings about the others."""
    columns = Columns(table, study.columns)
    roles, ignored = columns.found, [columns.named("ignore", name) for name in study.columns.ignore]

    def matches(role: str) -> list[str]:
        found = columns.candidates(role, lambda name: name not in ignored)
        if role == "failed" and len(found) > 1:
            return [name for name in found if _holds_flags(table, name)] or found
        if role == "count":
            return [name for name in found if table.is_numeric(name) and not _may_number_rows(table, name)]
        return found

    def spare() -> list[str]:
        return [name for name in columns.unused if name not in ignored]

    layout = next((names for names in _LAYOUTS if set(names) & set(roles)), None)
    layout = layout or next((names for names in _LAYOUTS if all(map(matches, names))), ("time",))
    for role in ("failed", "failures", "count", "phase", *layout):
        if role in roles or (role.startswith("fail") and {"failed", "failures"} & set(roles)):
            continue
        found = matches(role) or (_likely_ages(table, spare()) if role == "time" else [])
        if len(found) > 1 and role != "phase" and not (role == "failed" and _same_flags(table, found)):
            raise columns.ambiguous(role, found)
        if found:
            columns.take(role, found[0])
        elif role in layout:
            raise columns.missing(role)
    doubts = {name: _question(table, name, roles) for name in spare()}
    settle = "Name it in `columns`, or list it in `columns.ignore`."
    return columns, [
        f"The column {name!r} is unused, {doubt}. {settle}" for name, doubt in doubts.items() if doubt
    ]


def _likely_ages(table: Table, spare: list[str]) -> list[str]:
    """Numeric columns named somewhat like an age, or else the only numeric column."""
    numeric = [name for name in spare if table.is_numeric(name) and not _holds_flags(table, name)]
    numeric = [name for name in numeric if not _has_word(name, "identifier")]
    return [name for name in numeric if _resembles(name, "time")] or (numeric if len(numeric) == 1 else [])


def _question(table: Table, name: str, roles: dict[str, str]) -> str | None:
    """Refuse an unused column that would probably change the answer, and describe one that might."""

    def refusal(role: str, looks: str, otherwise: str) -> InputError:
        remedy = f"Name it in `columns.{role}`, or list it in `columns.ignore` if {otherwise}"
        return table.error(None, name, f"this column is unused, but looks like {looks}", remedy)

    named_like_flag = _resembles(name, "failed") and not _has_word(name, "remark")
    if not {"failed", "failures", "lower"} & set(roles) and (named_like_flag or _holds_flags(table, name)):
        raise refusal("failed", "a failure flag", "every unit failed")
    if named_like_flag and not _same_flags(table, [name, roles.get("failed", "")]):
        return "though its name speaks of failures or survivors"
    if not table.is_numeric(name) or _has_word(name, "identifier"):
        return None
    if "count" not in roles and _resembles(name, "count"):
        raise refusal("count", "a count of units", "each row is one unit")
    if "time" in roles and _has_word(name, "entry"):
        return "so every unit is taken as watched from age 0 up to its time"
    if "count" not in roles and _holds_counts(table, name):
        return "though it holds whole numbers that could count units"
    return "though it looks like an age" if "time" not in roles and _resembles(name, "time") else None


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())


def _has_word(name: str, kind: str) -> bool:
    return not set(_WORDS[kind].split()).isdisjoint(_words(name))


def _resembles(name: str, role: str) -> bool:
    """Whether a word of the name is one of the role's usual names, or a misspelling of one."""
    known = [guess for guess in _ROLES[role].aliases if "_" not in guess and guess != "t"]
    words = (word for word in _words(name) if not _has_word(word, "ordinary"))
    return any(difflib.get_close_matches(word, known, 1, 0.75) for word in words)


def _holds_flags(table: Table, name: str) -> bool:
    cells = {cell.casefold() for cell in set(table.texts(name, allow_missing=True))}
    filled = cells - {""}
    ticks = "" in cells and len(filled) == 1 and len(min(filled)) == 1
    signs = bool(filled) and all(map(_FLAG_SIGN.fullmatch, filled))
    return ticks or signs or any(map(_FLAG_WORD.fullmatch, filled))


def _holds_counts(table: Table, name: str) -> bool:
    """Whole numbers that are not a numbering of the rows."""
    try:
        values = table.numbers(name)
    except InputError:
        return False
    numbering = len(values) > 2 and (np.diff(np.sort(values)) == 1).all()
    return bool((values % 1 == 0).all() and values.min() >= 0 and values.max() > 1 and not numbering)


def _may_number_rows(table: Table, name: str) -> bool:
    """Whether a column with a vague name, such as `number`, could as well hold serial numbers."""
    if plain_name(name) not in ("n", "number", "num", "units") or len(table) < 3:
        return False
    distinct = len(set(table.texts(name, allow_missing=True))) == len(table)
    return distinct and (plain_name(name).startswith("num") or not _holds_counts(table, name))


def _same_flags(table: Table, names: list[str]) -> bool:
    try:
        return all(names) and len({table.failures(name).tobytes() for name in names}) == 1
    except InputError:
        return False
