"""Decide what each column of a life table holds, and question the ones left over."""

import difflib
import re

import numpy as np

from wearline.core.errors import InputError
from wearline.params.life import LifeStudy
from wearline.tables import Table, plain_name

_NAMES = {
    "time": "time times t life lifetime age ttf duration runtime time_to_failure failure_time test_time "
    "operating_hours operating_time hours hour hrs cycles cycle megacycles kilocycles km kilometres "
    "kilometers miles mileage distance days weeks months years minutes seconds revolutions flights landings",
    "failed": "failed failure fail event status state outcome result observed broken dead censored censor "
    "censoring cens suspended suspension survived running is_failed is_censored event_observed flag",
    "failures": "failures n_failed num_failed number_failed n_failures number_of_failures units_failed",
    "count": "count counts quantity qty freq frequency n_units num_units number_of_units number_in_state "
    "tested units_tested sample_size n number num units",
    "lower": "lower left low lo lower_bound lower_time time_lower interval_start last_good last_ok "
    "last_inspection last_inspected",
    "upper": "upper right high hi upper_bound upper_time time_upper interval_end first_bad found_failed",
    "installed": "installed install_date installation_date date_installed installed_on in_service_date "
    "commissioned fitted start_date started",
    "removed": "removed removal_date date_removed removed_on remove_date end_date ended failure_date "
    "date_failed failed_on out_of_service retired replaced",
    "phase": "phase stage development_phase test_phase",
}
_WORDS = {
    "ordinary": "date site rate stage start station test country county line unit mount",  # not misspellings
    "identifier": "id serial sn unit specimen sample item part row no index batch lot",
    "remark": "mode cause note notes comment description reason date",
    "entry": "entry entered truncation truncated start begin lower upper",
}
_GUESSES = {role: names.split() for role, names in _NAMES.items()}
_LAYOUTS = (("lower", "upper"), ("time",), ("installed", "removed"))
_FLAG_SIGN = re.compile(r"[01]([.,]0*)?|[fscynt]|yes|no|true|false|ok")
_FLAG_WORD = re.compile(r"pass(ed)?|fail(ed|ure)?|.*(censor|suspen|surviv|running|run.?out|no.?fail).*")


def find_columns(table: Table, study: LifeStudy) -> tuple[dict[str, str], list[str]]:
    """The column of each role that the table has, and warnings about the others."""
    named = study.columns.model_dump(exclude={"ignore"})
    ignored = [table.require("ignore", name, ()) for name in study.columns.ignore]
    roles = {role: table.require(role, name, ()) for role, name in named.items() if name}

    def spare() -> list[str]:
        return [name for name in table.columns if name not in (*ignored, *roles.values())]

    layout = next((names for names in _LAYOUTS if set(names) & set(roles)), None)
    layout = layout or next((n for n in _LAYOUTS if all(_matches(table, r, spare()) for r in n)), ("time",))
    for role in ("failed", "failures", "count", "phase", *layout):
        if role in roles or (role.startswith("fail") and {"failed", "failures"} & set(roles)):
            continue
        found = _matches(table, role, spare()) or (_likely_ages(table, spare()) if role == "time" else [])
        if len(found) > 1 and role != "phase" and not (role == "failed" and _same_flags(table, found)):
            cause = f"the columns {found[0]!r} and {found[1]!r} could both be `{role}`"
            raise table.error(None, None, cause, f"Name the right one in `columns.{role}`")
        if found:
            roles[role] = found[0]
        elif role in layout:
            cause = f"no column looks like `{role}` among {', '.join(map(repr, table.columns[:20]))}"
            raise table.error(None, None, cause, f"Name it in `columns.{role}`")
    doubts = {name: _question(table, name, roles) for name in spare()}
    settle = "Name it in `columns`, or list it in `columns.ignore`."
    return roles, [
        f"The column {name!r} is unused, {doubt}. {settle}" for name, doubt in doubts.items() if doubt
    ]


def _matches(table: Table, role: str, spare: list[str]) -> list[str]:
    guessed = dict.fromkeys(table.find(role, None, [guess]) for guess in _GUESSES[role])
    found = [name for name in guessed if name and name in spare]
    if role == "failed" and len(found) > 1:
        return [name for name in found if _holds_flags(table, name)] or found
    if role == "count":
        return [name for name in found if table.is_numeric(name) and not _may_number_rows(table, name)]
    return found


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
    known = [guess for guess in _GUESSES[role] if "_" not in guess and guess != "t"]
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
