"""A whole model: its structure, its events' probabilities and its common-cause groups."""

import math
from pathlib import Path
from xml.etree.ElementTree import Element

from wearline.core.errors import InputError, in_file
from wearline.core.notices import Notice, listed, note, warning
from wearline.studies.systems.open_psa.definitions import Definition, Definitions
from wearline.studies.systems.open_psa.expressions import Expressions
from wearline.studies.systems.open_psa.files import Files, children, whole_number
from wearline.studies.systems.open_psa.logic import read_structure
from wearline.system import Mode
from wearline.system.common_causes import CommonCause
from wearline.system.modes import share_clipped

# A beta factor fails all members, whatever `level` it states.
_FIRST_LEVELS = {"beta-factor": None, "MGL": 2, "alpha-factor": 1, "phi-factor": 1}
_OVERRULED = note("group_replaces_event", "each takes its group's probability, not its own.")
_MOST_CLIPPED = 0.01  # share of an event's draws that may fall outside [0, 1] unremarked


class FaultTree:
    """The structure under the top gate. Events are quantified on request, as a table may replace them."""

    def __init__(self, paths: list[Path], folder: Path | None, top: str | None) -> None:
        files = Files(paths, folder)
        self._definitions = Definitions(files)
        self.files = self._definitions.files
        if not self.files:
            cause = f"the root element is <{files.roots[paths[0]].tag}>, not <opsa-mef>"
            raise InputError(cause, "Export it as Open-PSA MEF", file=paths[0])
        self.notices: list[Notice] = []
        with in_file(self.files[0]):
            self.structure = read_structure(self._definitions, top)
        used = set(self.structure.modes)
        self._events = {one.name: one for one in self._definitions.of_kind("basic-event") if one.name in used}
        self._groups = {
            group: [member.name for member in members]
            for group, members in self._definitions.members.items()
            if any(member.name in used for member in members)
        }
        self._group_of = {member: group for group, members in self._groups.items() for member in members}
        self.quantified = {
            name for name, event in self._events.items() if name in self._group_of or children(event.element)
        }
        self.components = {
            name: ".".join(one.scope[1:]) for name, one in self._events.items() if one.scope[1:]
        }

    def quantify(
        self, events: set[str], mission_time: float | None, time_unit: str | None
    ) -> tuple[list[Mode], list[CommonCause], str | None]:
        """These of the `quantified` events, the groups and the unit of time. Assumptions go to `notices`."""
        expressions = Expressions(self._definitions, mission_time, time_unit)
        modes = [self._mode(self._events[name], expressions) for name in sorted(events)]
        groups = [self._group(group, members, expressions) for group, members in self._groups.items()]
        if clipped := [mode.name for mode in modes if share_clipped(mode) > _MOST_CLIPPED]:
            text = (
                f"Over {100 * _MOST_CLIPPED:g} % of the draws of {listed(clipped, show=str)} are no "
                "probability, and are held to [0, 1]. A beta deviate would stay inside."
            )
            self.notices.append(warning("draws_clipped", text))
        self.notices += dict.fromkeys(expressions.notices)
        return modes, groups, expressions.time_unit

    def _mode(self, event: Definition, expressions: Expressions) -> Mode:
        owner = event
        holder = event.element
        if event.name in self._group_of:
            if children(event.element):
                text = f"{event.name!r} takes its group's probability, not its own."
                self.notices.append(_OVERRULED.about(event.name, text))
            owner = self._group_of[event.name]
            holder = _part(owner, "distribution")[0]
        formula = expressions.read(holder, owner)
        with owner.blamed():
            return Mode.from_formula(event.name, formula, "deviates" if formula.sources else "point value")

    def _group(self, group: Definition, members: list[str], expressions: Expressions) -> CommonCause:
        with group.blamed():
            model = group.element.get("model", "").strip()
            if model not in _FIRST_LEVELS:
                raise InputError(f"the model {model!r:.40} is unknown", f"Use {', '.join(_FIRST_LEVELS)}")
            first = _FIRST_LEVELS[model] or len(members)
            level = first - 1
            levels = []
            for factor in _part(group, ".//factor"):
                is_stated = "level" in factor.attrib and model != "beta-factor"
                level = whole_number(factor, "level") if is_stated else level + 1
                levels.append((level, expressions.read(factor, group)))
            factors = [factor for _, factor in sorted(levels, key=lambda pair: pair[0])]
            if sorted(level for level, _ in levels) != list(range(first, len(members) + 1))[: len(levels)]:
                remedy = f"Give {model} one factor for each level from {first}, up to {len(members)} at most"
                raise InputError("the factors' levels do not fit its members", remedy)
            total = sum(factor.value for factor in factors)
            if not all(0 <= factor.value <= 1 for factor in factors) or (first == 1 and not total):
                raise InputError("a factor lies outside [0, 1], or all are 0", "Correct them")
            if model == "phi-factor" and not math.isclose(total, 1, abs_tol=1e-3):
                text = f"The phi factors of {group.name!r} add up to {total:g}, not to 1."
                self.notices.append(warning("phi_factors_sum", text))
            return CommonCause.of(group.name, members, model, factors)


def _part(group: Definition, path: str) -> list[Element]:
    if found := group.element.findall(path):
        return found
    raise InputError(f"{group.name!r} has no <{path.lstrip('./')}>", "Add it", file=group.file)
