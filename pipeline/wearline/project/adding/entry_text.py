"""Write an entry into the text of params.yaml, and change nothing else in it."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from functools import reduce
from operator import getitem
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode

from wearline.core.errors import InputError
from wearline.params.text import parse_yaml
from wearline.project.adding.keys import Entry, field_at

# Keys worth knowing of, which stand in the entry as comments unless they are given.
_HINTS: dict[str, Entry] = {
    "fleets": {"horizons": [100, 500], "columns": {"settings": ["load"]}, "risk": 0.05},
    "wear": {"times": [500, 1000], "start": 0, "risk": 0.05},
    "life": {"times": [500, 1000], "horizons": [500]},
    "systems": {"mission_time": 100, "goal": 0.99},
    "growth": {"mission_time": 100, "plan": [{"tests": 25}], "end_time": 1000},
}
_COLUMNS = "Such as the operating conditions, which are no sensors."  # in place of the key's description
_COMMENT_AT = 36
_PLAIN = re.compile(r"(?!(?i:true|false|null|yes|no|on|off|y|n)\Z)[^\W\d_][\w ./-]*(?<! )")


def entry_lines(kind: str, name: str, entry: Entry, remarks: Sequence[str] = ()) -> list[str]:
    """The entry as it stands under its kind, each key with what it means."""

    def line(key: str, value: Any, start: str = "") -> str:
        field = field_at(kind, key)
        meaning = _COLUMNS if start and key == "columns" else field.description if field else ""
        return f"  {f'{start}{key}: {_inline(value)}':<{_COMMENT_AT}}  # {meaning}"

    hints = [line(key, value, "# ") for key, value in _HINTS[kind].items() if key not in entry]
    return [
        f"{_inline(name)}:",
        *(line(key, value) for key, value in entry.items()),
        *(f"  # {''.join(char if char.isprintable() else '?' for char in remark)}" for remark in remarks),
        *(["  # Optional. These values are only examples:"] if hints else []),
        *hints,
    ]


def with_entry(text: str, kind: str, name: str, entry: Entry, lines: Sequence[str]) -> str:
    """The text with `lines` after the kind's last study. It is read back, to see that it says just that."""
    before = parse_yaml(text)
    with suppress(InputError):
        changed = _inserted(text, kind, lines, f"{_inline(name)}: {_inline(entry)}")
        if parse_yaml(changed) == before | {kind: (before.get(kind) or {}) | {name: entry}}:
            return changed
    typed = "".join(f"\n  {line}" for line in lines)
    raise InputError(f"the way in which `{kind}` is written takes no new entry", f"Add it by hand:{typed}")


def with_keys(text: str, kind: str, name: str, entry: Entry) -> str:
    """The text with a study's entry changed to this one. Keys that stay as they are keep their comments."""
    before = parse_yaml(text)
    old = before[kind][name]
    changed = text
    with suppress(InputError, StopIteration):  # an entry that is an alias has no text of its own
        for key, value in entry.items():
            if key not in old or old[key] != value:
                changed = _with_key(changed, [kind, name], key, value)
        if parse_yaml(changed) == before | {kind: before[kind] | {name: entry}}:
            return changed
    typed = "".join(f"\n  {_inline(key)}: {_inline(value)}" for key, value in entry.items())
    raise InputError(
        f"the way in which {kind}.{name} is written takes no change", f"Make its keys these:{typed}"
    )


def _with_key(text: str, place: list[str], key: str, value: Any) -> str:
    """Replace the key's value where it stands, or add the key to its block."""
    block = YAML(typ="safe", pure=True).compose(text)
    for step in place:
        block = next(item for name, item in block.value if name.value == step)
    for name, item in block.value:
        if name.value != key:
            continue
        if isinstance(item, MappingNode) and not item.flow_style and isinstance(value, dict):
            old = reduce(getitem, [*place, key], parse_yaml(text))
            for inner in (inner for inner in value if inner not in old or old[inner] != value[inner]):
                text = _with_key(text, [*place, key], inner, value[inner])
            return text
        return f"{text[: name.end_mark.index]}: {_inline(value)}{text[_end_of(item) :]}"
    line = f"{_inline(key)}: {_inline(value)}"
    end = _end_of(block.value[-1][1])
    if block.flow_style:
        return f"{text[:end]}, {line}{text[end:]}"
    end += len(re.split(r"\r?\n", text[end:], maxsplit=1)[0])  # past any comment
    newline = "\r\n" if "\r\n" in text else "\n"
    return f"{text[:end]}{newline}{' ' * block.value[0][0].start_mark.column}{line}{text[end:]}"


def _end_of(node: Node) -> int:
    """Of its own text. The parser lets an indented block run on to the next key."""
    if isinstance(node, ScalarNode):
        return int(node.end_mark.index) - (node.style in ("|", ">"))
    if getattr(node, "flow_style", False):
        return int(node.end_mark.index)
    last = node.value[-1]
    return _end_of(last[1] if isinstance(node, MappingNode) else last)


def _inserted(text: str, kind: str, lines: Sequence[str], inline: str) -> str:
    top: list[tuple[Node, Node]] = YAML(typ="safe", pure=True).compose(text).value
    newline = "\r\n" if "\r\n" in text else "\n"
    at = next((at for at, (key, _) in enumerate(top) if key.value == kind), None)
    if at is None:
        return _inserted(f"{text}{newline}{kind}:{newline}", kind, lines, inline)
    key, studies = top[at]
    start = key.start_mark.index
    indent = key.start_mark.column + 2
    end = top[at + 1][0].start_mark.index - top[at + 1][0].start_mark.column if top[at + 1 :] else len(text)
    if isinstance(studies, MappingNode) and studies.flow_style:
        brace = text.index("{", studies.start_mark.index)
        if studies.value or text[:start].rstrip().endswith(("{", ",")):  # in braces, as JSON is
            return f"{text[: brace + 1]}{inline}{', ' if studies.value else ''}{text[brace + 1 :]}"
        own = text[start:brace].rstrip() + text[studies.end_mark.index : end]
    else:
        indent = studies.value[0][0].start_mark.column if isinstance(studies, MappingNode) else indent
        own = text[start:end]
    # Blank lines and unindented comments at the end belong to the next kind.
    tail = re.search(r"(\r?\n(#[^\r\n]*|[ \t]*|\.\.\.))*\Z", own)
    cut = tail.start() if tail else len(own)
    added = "".join(f"{newline}{' ' * indent}{line}" for line in lines)
    return text[:start] + own[:cut] + added + (own[cut:] or newline) + text[end:]


def _inline(value: Any) -> str:
    """YAML on one line. Text that could be read as anything else is quoted, as JSON quotes it."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_inline(key)}: {_inline(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_inline, value)) + "]"
    if isinstance(value, str) and _PLAIN.fullmatch(value):
        return value
    return json.dumps(value, ensure_ascii=not str(value).isprintable(), default=str)
