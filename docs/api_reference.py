"""Write api.md from the docstrings: `python docs/api_reference.py`."""

import inspect
import re
import textwrap
from collections.abc import Iterator
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Any

TOPICS = ("core", "health", "rul", "degradation", "wear", "life", "system", "growth", "storage", "tables")
PACKAGES = ("wearline", *(f"wearline.{topic}" for topic in TOPICS))
INTRO = """\
# API reference

Every public name, by package. [Python API](python.md) shows how they fit together.

`python docs/api_reference.py` writes this page from the docstrings.
"""
_HEADING = re.compile(r"^(\w[\w ]*)\n-{3,}\n", re.MULTILINE)
_LISTS = ("Parameters", "Attributes", "Returns", "Yields", "Raises")


def render() -> str:
    parts, seen = [INTRO], {}
    for package in PACKAGES:
        if names := public(package):
            parts += [f"## `{package}`\n", f"{sections(import_module(package))['']}\n"]
        for name, item in names.items():
            path = f"{package}.{name}"
            parts.append(f"### `{path}`\n")
            if (first := seen.setdefault(id(item), path)) != path:
                parts.append(f"The same as [`{first}`](#{first.replace('.', '').lower()}).\n")
                continue
            parts += [f"```text\n{name}{_signature(item)}\n```\n", *_body(item)]
            for key, member in members(item).items():
                call = _signature(member) if callable(member) else ""
                parts += [f"#### `{name}.{key}{call}`\n", *_body(member)]
    return "\n".join(parts)


def public(package: str) -> dict[str, Any]:
    """The classes and functions in a package's `__all__`, if it has one."""
    module = import_module(package)
    found = {name: getattr(module, name) for name in getattr(module, "__all__", ())}
    return {name: item for name, item in found.items() if callable(item)}


def members(item: Any) -> dict[str, Any]:
    """A class's public methods and properties, without those that other libraries give it."""
    found = {}
    for owner in reversed(getattr(item, "__mro__", ())):
        for name in vars(owner) if owner.__module__.startswith("wearline") else ():
            member = None if name.startswith("_") else getattr(item, name, None)
            if isinstance(member, property | cached_property) or (
                callable(member) and getattr(member, "__module__", "").startswith("wearline")
            ):
                found[name] = member
    return found


def sections(item: Any) -> dict[str, str]:
    """A numpydoc docstring's sections by title. The text before the first has the title ""."""
    lead, *rest = _HEADING.split(inspect.cleandoc(item.__doc__ or ""))
    return {title: text.strip() for title, text in zip(["", *rest[::2]], [lead, *rest[1::2]], strict=True)}


def entries(section: str) -> Iterator[tuple[str, str]]:
    """The first line and the description of each entry in a section such as Parameters."""
    for entry in filter(None, re.split(r"\n(?=\S)", section)):
        head, _, description = entry.partition("\n")
        yield head, " ".join(description.split())


def arguments(item: Any) -> list[inspect.Parameter]:
    found = inspect.signature(item).parameters.values()
    return [each for each in found if each.name != "self" and not each.name.startswith("_")]


def _signature(item: Any) -> str:
    """Without annotations, which the docstring gives in words and which vary with numpy's release."""
    bare = [each.replace(annotation=each.empty) for each in arguments(item)]
    return re.sub(r"<(?:built-in )?function (\w+)[^>]*>", r"\1", str(inspect.Signature(bare)))


def _body(item: Any) -> Iterator[str]:
    for title, text in sections(item).items():
        if title:
            yield f"**{title}**\n"
        if title in _LISTS:
            yield "".join(_entry(head, description) for head, description in entries(text))
        elif text:
            yield from map(_paragraph, text.split("\n\n"))


def _entry(head: str, description: str) -> str:
    name, _, kind = head.partition(" : ")
    line = f"`{name}`" + f" ({kind})" * bool(kind) + f": {description}" * bool(description)
    return (
        textwrap.fill(line, 120, initial_indent="- ", subsequent_indent="  ", break_on_hyphens=False) + "\n"
    )


def _paragraph(text: str) -> str:
    if text.startswith(">>>"):
        return f"```pycon\n{text}\n```\n"
    if ">>>" in text:
        prose, _, code = text.partition(">>>")
        return f"{_paragraph(prose.rstrip())}\n{_paragraph('>>>' + code)}"
    text = re.sub(r"^\.\. \[\w+\] ", "- ", text, flags=re.MULTILINE)
    return re.sub(r"`?\bdocs/([\w-]+\.md)`?", r"[\1](\1)", text) + "\n"


if __name__ == "__main__":
    Path(__file__).with_name("api.md").write_text(render(), encoding="utf-8")
