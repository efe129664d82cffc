"""Which of a folder's files hold the causes and the observed failures."""

from collections.abc import Collection
from fnmatch import fnmatch
from pathlib import Path

from wearline.core.errors import InputError
from wearline.core.notices import listed
from wearline.mapping.proposal import Mapping
from wearline.mapping.roles import Roles
from wearline.params.growth import GrowthColumns, GrowthStudy
from wearline.storage.files import is_hidden
from wearline.tables import Table

_PATTERNS = {"causes": ("*cause*",), "failures": ("*failures*", "*times*", "*tracking*")}


def propose_files(folder: Path, study: GrowthStudy, given: Collection[str], mapping: Mapping) -> None:
    """By their names. `given` are the keys whose tables come from elsewhere."""
    names = sorted(path.name for path in folder.iterdir() if not is_hidden(path.name))
    for key, patterns in _PATTERNS.items():
        if getattr(study, key) or key in given or (key == "causes" and study.designs_have_causes):
            continue
        found = [name for name in names if any(fnmatch(name.lower(), pattern) for pattern in patterns)]
        if found[1:]:
            cause = f"several files could be `{key}`: {listed(found, show=str)}"
            raise InputError(cause, f"Name one in `{key}`", file=folder)
        if found:
            mapping.choose(key, found[0], "its name says so")


def has_times(table: Table | None) -> bool:
    return table is not None and bool(Roles(table, GrowthColumns(), Mapping()).candidates("time"))


def holds_causes(table: Table | None) -> bool:
    """Whether it has a figure that only causes have. In a log of failures, `Fix` describes the repair."""
    if table is None:
        return False
    roles = Roles(table, GrowthColumns(), Mapping())
    sizes = [*roles.named_like("probability"), *roles.named_like("rate")]
    return bool(sizes or roles.candidates("fix_probability", table.is_numeric))
