"""Parse a model's XML files, within limits and without leaving the study's folder."""

import os
from pathlib import Path
from xml.etree.ElementTree import Element

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import ParseError, iterparse

from wearline.core.errors import InputError, in_file
from wearline.system.structure import MOST_NESTING, too_large

MOST_BYTES = 10_000_000  # this and the next hold for all files together
MOST_ELEMENTS = 300_000
_ALL = "xpointer(/opsa-mef/*)"  # how XInclude names all definitions of a file


class Files:
    """The files of one model, each parsed once. `folder` is None when the study is a single file."""

    def __init__(self, paths: list[Path], folder: Path | None) -> None:
        self.roots: dict[Path, Element] = {}
        self.included: dict[Element, Path] = {}  # by <include> element
        self._folder = folder
        self._bytes = self._elements = 0
        waiting = list(paths)
        for path in waiting:
            if path not in self.roots:
                with in_file(path):
                    self.roots[path] = self._parse(self._inside(path) if len(set(paths)) > 1 else path)
                    found = {one: self._target(one, path) for one in self.roots[path].iter("include")}
                self.included |= found
                waiting += found.values()

    def _target(self, include: Element, origin: Path) -> Path:
        name = include.get("file") or include.get("href") or ""
        if self._folder is None:
            cause = f"it includes {name!r:.80}, but the study is this one file"
            raise InputError(cause, "Put the model's files in a folder, and point `data` at it")
        if include.get("parse", "xml") != "xml" or include.get("xpointer", _ALL).replace(" ", "") != _ALL:
            raise InputError(f"it includes only a part of {name!r:.80}", "Include whole files")
        path = self._inside(origin.parent / name)
        if not os.path.isfile(path):
            raise InputError(f"it includes {name!r:.80}, which is not a file", f"Put it in {self._folder}")
        return path

    def _inside(self, path: Path) -> Path:
        """One spelling of a path that lies in the study's folder."""
        assert self._folder is not None
        folder = self._folder.resolve()
        real = Path(os.path.realpath(path))
        if not real.is_relative_to(folder):
            raise InputError(f"{path.name!r} lies outside the study's folder", f"Copy it into {self._folder}")
        return self._folder / real.relative_to(folder)

    def _parse(self, path: Path) -> Element:
        """Parse without entities, stopping as soon as a limit is passed."""
        self._bytes += path.stat().st_size
        if self._bytes > MOST_BYTES:
            raise too_large("bytes", MOST_BYTES)
        depth = 0
        try:
            with path.open("rb") as stream:
                for event, element in iterparse(stream, ("start", "end")):
                    depth += 1 if event == "start" else -1
                    self._elements += event == "start"
                    if depth > MOST_NESTING:
                        raise too_large("levels of nesting", MOST_NESTING)
                    if self._elements > MOST_ELEMENTS:
                        raise too_large("XML elements", MOST_ELEMENTS)
                    element.tag = element.tag.rpartition("}")[2]
        except InputError:
            raise
        except DefusedXmlException:
            remedy = "Remove them from the <!DOCTYPE>; <include file=...> joins files"
            raise InputError("XML entities are not supported", remedy) from None
        except (ParseError, ValueError, LookupError) as error:
            row = error.position[0] if isinstance(error, ParseError) else None
            raise InputError(f"not valid XML: {error}", "Correct it, and save it as UTF-8", row=row) from None
        return element


def children(element: Element) -> list[Element]:
    return [child for child in element if child.tag not in ("label", "attributes")]


def content(element: Element) -> Element:
    """The one formula or expression that an element holds."""
    inside = children(element)
    if len(inside) != 1:
        cause = f"{element.get('name', element.tag)!r} holds {len(inside)} formulas or expressions"
        raise InputError(cause, "Give it exactly one")
    return inside[0]


def name_of(element: Element) -> str:
    name = element.get("name", "").strip()
    if not name:
        raise InputError(f"a <{element.tag}> has no name", "Add its `name`")
    return name


def truth(element: Element) -> bool:
    value = element.get("value", "").strip()
    if value not in ("true", "false", "1", "0"):
        raise InputError(f"a <{element.tag}> is not true or false", "Correct its `value`")
    return value in ("true", "1")


def whole_number(element: Element, key: str) -> int:
    """An attribute's value; −1 if it is not a whole number."""
    stated = element.get(key, "").strip()
    return int(stated) if stated.isdecimal() and len(stated) < 9 else -1


def unsupported(element: Element, remedy: str) -> InputError:
    return InputError(f"the Open-PSA construct <{element.tag}> is not supported", remedy)
