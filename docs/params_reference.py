"""Write params.md from the schema: `python docs/params_reference.py`."""

import json
from collections.abc import Iterator
from pathlib import Path

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from wearline.kinds import KINDS
from wearline.params.base import Study
from wearline.params.load import sections_in

INTRO = """\
# Params reference

`params.yaml` holds five maps of named studies: `fleets`, `wear`, `life`, `systems` and `growth`. Write `{}`
for one that you do not use. A name starts with a letter and holds letters, digits, spaces, `-` and `_`.
Unknown keys are errors. Put dates in quotes, as DVC cannot read bare ones. File names are relative to `data`.

`python docs/params_reference.py` writes this page from the schema.
"""


def render() -> str:
    parts = [INTRO, _table("Every study", Study.model_fields)]
    for kind in KINDS:
        schema = KINDS[kind].load("params")
        keys = dict.fromkeys([*schema.__annotations__, *schema.model_fields])  # its own before inherited ones
        own = {key: schema.model_fields[key] for key in keys if key not in Study.model_fields}
        parts.append(_table(f"[`{kind}`]({kind}.md)", own))
    return "\n".join(parts)


def _table(title: str, fields: dict[str, FieldInfo]) -> str:
    return f"## {title}\n\n| Key | Default | Meaning |\n|---|---|---|\n{''.join(_rows(fields, '', {}))}"


def _rows(fields: dict[str, FieldInfo], prefix: str, seen: dict[type[BaseModel], str]) -> Iterator[str]:
    for name, field in fields.items():
        key, sections = prefix + (field.alias or name), list(dict.fromkeys(sections_in(field.annotation)))
        repeated = "".join(f" Its keys are those of `{seen[each]}`." for each in sections if each in seen)
        yield f"| `{key}` | {_default(field)} | {field.description}{_choices(field)}{repeated} |\n"
        shape = str(field.annotation)
        inner = ".NAME" if shape.startswith("dict[") else "[]" if shape.startswith("list[") else ""
        for section in sections:
            if section not in seen:
                seen[section] = key + inner
                yield from _rows(section.model_fields, f"{key}{inner}.", seen)


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    if isinstance(value, BaseModel) or value in (None, [], {}):
        return ""
    return f"`{value if isinstance(value, str) else json.dumps(value)}`"


def _choices(field: FieldInfo) -> str:
    def words(annotation: object) -> Iterator[str]:
        for argument in getattr(annotation, "__args__", ()):
            yield from [argument] if isinstance(argument, str) else words(argument)

    choices = [f"`{word}`" for word in words(field.annotation)]
    return f" One of {', '.join(choices)}." if choices else ""


if __name__ == "__main__":
    Path(__file__).with_name("params.md").write_text(render(), encoding="utf-8")
