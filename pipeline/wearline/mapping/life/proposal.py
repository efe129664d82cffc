"""All of a life table's mapping, and doubts about the columns that are left."""

from wearline.core.notices import warning
from wearline.mapping.life import looks
from wearline.mapping.life.ages import propose_ages
from wearline.mapping.life.outcomes import (
    disagree,
    is_named_like_flag,
    propose_count,
    propose_fate,
    propose_flag,
    propose_tallies,
)
from wearline.mapping.life.units import propose_unit
from wearline.mapping.proposal import Mapping
from wearline.mapping.roles import Roles
from wearline.params.life import LifeStudy
from wearline.records.life.ages import take_stresses
from wearline.tables import Table


def propose(table: Table, study: LifeStudy, mapping: Mapping) -> None:
    roles = Roles(table, study.columns, mapping)
    take_stresses(roles, study)
    propose_tallies(roles)
    propose_flag(roles, study)
    roles.table = table.read_by(mapping.applied(study).read)
    if "phase" not in roles.found:
        looks.choose_only(roles, "phase", roles.candidates("phase")[:1])
    propose_ages(roles, study)
    propose_count(roles)
    propose_fate(roles, study)
    propose_unit(roles, mapping.applied(study))
    for name in roles.unused:
        _doubt(roles, name)
    if roles.unused:
        mapping.choose("columns.screen", list(roles.unused), "they may yet explain the lives")
    roles.ignore_rest(
        "All rows are pooled over them. Name one in `columns` or `stress` to use it, or list it in "
        "`columns.ignore`."
    )


def _doubt(roles: Roles, name: str) -> None:
    """Refuse an unused column that would probably change the answer, and point out one that might."""
    table = roles.table
    found = roles.found

    def refuse(role: str, look: str) -> None:
        remedy = f"Name it in `columns.{role}`, or list it in `columns.ignore` if each row is one unit"
        raise table.error(None, name, f"this column is unused, but looks like {look}", remedy)

    def warn(doubt: str) -> None:
        text = (
            f"The column {name!r} is unused, {doubt}. Name it in `columns`, or list it in `columns.ignore`."
        )
        roles.mapping.notices.append(warning("unused_column_doubted", text))

    is_figure = table.is_numeric(name) and roles.suits("count", name) and not looks.identifies(name)
    may_count = is_figure and not {"count", "suspensions"} & set(found)
    if may_count and "failures" in found and looks.holds_counts(table, name):
        refuse("suspensions", "a number of survivors")
    elif is_named_like_flag(name) and roles.suits("failed", name):
        if "failed" not in found or disagree(table, name, found["failed"]):
            warn("though its name speaks of failures or survivors")
    elif not is_figure or looks.has_word(name, "condition") or looks.has_word(name, "money"):
        return
    elif may_count and looks.resembles(name, "count"):
        refuse("count", "a count of units")
    elif looks.has_word(name, "entry") and _precedes_ages(roles, name):
        roles.mapping.ask(
            "columns.entry",
            f"{table.path.name}: every unit was taken as watched from age 0, but {name!r} may say when it "
            "began. If it is the age at which records begin, name it in `columns.entry`. If it is a meter's "
            "reading when new, name `columns.installed` and `columns.removed`. Else list it in "
            "`columns.ignore`.",
        )
    elif may_count and looks.holds_counts(table, name):
        warn("though it holds whole numbers that could count units")
    elif "time" not in found and looks.resembles(name, "time"):
        warn("though it looks like an age")


def _precedes_ages(roles: Roles, name: str) -> bool:
    ends = roles.found.get("time") or roles.found.get("upper")
    if ends is None or "entry" in roles.found:
        return False
    starts = looks.figures(roles.table, name)
    return bool((starts > 0).any() and not (starts > looks.figures(roles.table, ends)).any())
