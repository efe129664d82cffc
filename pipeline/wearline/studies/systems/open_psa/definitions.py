"""What a model defines, and which definition a name refers to."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element

from wearline.core.errors import InputError, in_file
from wearline.studies.systems.open_psa.files import Files, children, name_of, unsupported
from wearline.system.structure import MOST_NESTING, too_large

EVENTS = ("gate", "basic-event", "house-event")
_NAMED_CONTAINERS = ("define-fault-tree", "define-component")
_KEEP = "Keep to fault trees: gates, events, parameters, components and common-cause groups"


@dataclass(eq=False)
class Definition:
    """`name` is the one in results: as written, or the full path if a private one shares it with another."""

    kind: str  # one of `EVENTS`, "parameter" or "CCF-group"
    name: str
    element: Element
    scope: tuple[str, ...]  # its fault tree and components
    private: bool
    file: Path

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Errors inside, unless a definition further in is at fault, name this one and its file."""
        try:
            yield
        except InputError as error:
            if error.file:
                raise
            raise InputError(f"in {self.name!r}, {error.cause}", error.remedy, file=self.file) from None


class Definitions:
    """Events share one space of names; parameters and common-cause groups each have their own."""

    def __init__(self, files: Files) -> None:
        self.all: list[Definition] = []
        self.members: dict[Definition, list[Definition]] = {}  # of each common-cause group
        self._files = files
        self._read = set[Path]()
        self._by_path: dict[tuple[str, str], Definition] = {}
        self._public: dict[tuple[str, str], Definition] = {}
        for path in sorted(files.roots, key=set(files.included.values()).__contains__):  # includers first
            if files.roots[path].tag == "opsa-mef" and path not in self._read:
                self._collect([files.roots[path]], (), False, path, 0)
        self.files = [path for path in files.roots if path in self._read]  # others are no part of a model
        for group in self.of_kind("CCF-group"):
            with group.blamed():
                self.members[group] = [
                    self._member(one, group) for one in group.element.iterfind("members/*")
                ]
        uses = Counter((_space(one.kind), one.name) for one in self.all)
        self._private = {(_space(one.kind), one.name): one for one in self.all if one.private}
        for one in self.all:
            if one.private and uses[_space(one.kind), one.name] > 1:
                one.name = ".".join([*one.scope, one.name])

    def of_kind(self, kind: str) -> list[Definition]:
        return [one for one in self.all if one.kind == kind]

    def resolve(self, reference: Element, scope: tuple[str, ...]) -> Definition | None:
        """What a reference means. None is a basic event that is left for the modes table to define."""
        name = name_of(reference)
        kind = reference.get("type", reference.tag).strip()
        candidates = self._visible(_space(kind), name, scope)
        if found := next((one for one in candidates if kind in (one.kind, "event")), None):
            return found
        if not candidates and (hidden := self._private.get((_space(kind), name))):
            path = ".".join([*hidden.scope, name])
            raise InputError(f"{name!r} is private to another container", f"Refer to it as {path}")
        if candidates or kind not in ("basic-event", "event"):
            remedy = "Define it. If another file does, point `data` at the folder of both"
            raise InputError(f"it uses the {kind} {name!r}, which is not defined as one", remedy)
        return None

    def _visible(self, space: str, name: str, scope: tuple[str, ...]) -> list[Definition]:
        """By its local path, by its public name, then by a path from each container further out."""
        local, *outer = (
            self._by_path.get((space, ".".join([*scope[:depth], name])))
            for depth in range(len(scope), -1, -1)
        )
        return [one for one in (local, self._public.get((space, name)), *reversed(outer)) if one]

    def _collect(
        self, elements: list[Element], scope: tuple[str, ...], private: bool, file: Path, depth: int
    ) -> None:
        self._read.add(file)
        with in_file(file):
            if depth > MOST_NESTING:
                raise too_large("levels of nesting", MOST_NESTING)
            for element in elements:
                kind = element.tag.removeprefix("define-")
                hidden = _is_private(element, private)
                if element.tag == "include":
                    if (path := self._files.included[element]) not in self._read:
                        self._collect([self._files.roots[path]], scope, private, path, depth + 1)
                elif element.tag in (*_NAMED_CONTAINERS, "opsa-mef", "model-data"):
                    inner = (*scope, name_of(element)) if element.tag in _NAMED_CONTAINERS else scope
                    self._collect(children(element), inner, hidden, file, depth + 1)
                elif kind != element.tag and kind in (*EVENTS, "parameter", "CCF-group"):
                    self._define(Definition(kind, name_of(element), element, scope, hidden, file))
                else:
                    event_trees = (one for one in elements if one.tag == "define-event-tree")
                    raise unsupported(next(event_trees, element), _KEEP)  # rather than one of its helpers

    def _define(self, new: Definition) -> Definition:
        space = _space(new.kind)
        known = self._by_path.setdefault((space, ".".join([*new.scope, new.name])), new)
        if known is new and not new.private:
            known = self._public.setdefault((space, new.name), new)
        if known is not new:
            remedy = "Rename or remove one"
            if known.file != new.file:
                remedy = f"If {known.file.name} is another model, name the files of this one in `structure`"
            raise InputError(f"{new.name!r} is defined twice", remedy)
        self.all.append(new)
        return new

    def _member(self, reference: Element, group: Definition) -> Definition:
        """A group defines those of its members that are not defined elsewhere."""
        name = name_of(reference)
        for known in self._visible("event", name, group.scope):
            if known.kind != "basic-event":
                raise InputError(f"the member {name!r} is a {known.kind}", "List basic events")
            return known
        return self._define(
            Definition("basic-event", name, reference, group.scope, group.private, group.file)
        )


def _space(kind: str) -> str:
    return kind if kind in ("parameter", "CCF-group") else "event"


def _is_private(element: Element, inherited: bool) -> bool:
    role = element.get("role", "private" if inherited else "public").strip()
    if role not in ("private", "public"):
        raise InputError(f"a <{element.tag}> has the role {role!r:.40}", "Write private or public")
    return role == "private"
