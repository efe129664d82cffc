"""An entry's keys as the command line gives them: `--set limits.upper=0.45`."""

import re
import typing
from collections.abc import Sequence
from datetime import date
from typing import Any

from pydantic.fields import FieldInfo

from wearline.core.errors import InputError, in_file
from wearline.kinds import KINDS
from wearline.params.load import sections_in
from wearline.params.text import parse_yaml

Entry = dict[str, Any]
# What YAML would read as other than text, but for numbers such as 007, which are names.
_NOT_TEXT = re.compile(r"[\[{].*|true|false|null|[-+]?(?!0\d)(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.DOTALL)


def parse_keys(kind: str, assignments: Sequence[str]) -> Entry:
    """A dot in a key leads into a block. A value is a number, a list, YAML in brackets, or else text."""
    entry: Entry = {}
    for assignment in assignments:
        key, equals, text = assignment.partition("=")
        *outer, last = steps = key.split(".")
        with in_file(f"--set {assignment}"):
            if not (equals and text and all(steps)):
                raise InputError("expected KEY=VALUE", "Write it like `--set time_unit=hours`")
            if steps[0] == "data":
                raise InputError("`data` is the command's PATH", "Leave it out")
            block = entry
            for step in outer:
                block = block.setdefault(step, {}) if isinstance(block, dict) else block
            if not isinstance(block, dict) or last in block:
                raise InputError("the key is given twice", "Keep one; a list is written like `times=10,20`")
            block[last] = _value(text, field_at(kind, key))
    return entry


def field_at(kind: str, key: str) -> FieldInfo | None:
    """The declaration of a key such as `columns.unit`, if it has one."""
    sections: list[Any] = [KINDS[kind].load("params")]
    for step in key.split("."):
        fields = (item for section in sections for item in section.model_fields.items())
        found = next((field for name, field in fields if step == (field.alias or name)), None)
        sections = list(sections_in(found.annotation)) if found else []
    return found


def _value(text: str, field: FieldInfo | None) -> Any:
    declared = field.annotation if field else None
    if declared in (str, str | None):
        return text
    if declared in (list[str], list[str] | None) and not text.startswith("["):
        return [name.strip() for name in text.split(",")]
    options = (declared, *typing.get_args(declared))
    if list in map(typing.get_origin, options) and str not in options and not text.startswith("["):
        text = f"[{text}]"
    return _dates_as_text(parse_yaml(text)) if _NOT_TEXT.fullmatch(text) else text


def _dates_as_text(value: Any) -> Any:
    """DVC cannot read a bare date."""
    if isinstance(value, dict):
        return {key: _dates_as_text(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_dates_as_text(item) for item in value]
    return value.isoformat() if isinstance(value, date) else value
