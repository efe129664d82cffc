"""Read and validate params.yaml."""

import difflib
import re
import reprlib
import typing
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from pydantic import BaseModel, ValidationError

from wearline.core.errors import InputError, in_file, in_study
from wearline.core.notices import listed
from wearline.core.time_units import TimeUnit
from wearline.kinds import KINDS
from wearline.params.base import Study
from wearline.params.synonyms import keys_called
from wearline.params.text import UTF16, parse_yaml, read_text
from wearline.params.wear import EVERY_FEATURE

# Names reach DVC's stage commands and the file system, so they hold nothing that a shell acts on.
_NAME = re.compile(r"[^\W\d][\w\- ]{0,79}(?<! )")
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)[0-9¹²³]", re.IGNORECASE)


@dataclass(frozen=True)
class Params:
    """The validated studies, by kind and name."""

    studies: dict[str, dict[str, Study]]

    def __iter__(self) -> Iterator[tuple[str, str, Study]]:
        return ((kind, *item) for kind, named in self.studies.items() for item in named.items())

    def study(self, kind: str, name: str) -> Study:
        if name not in self.studies[kind]:
            raise InputError(f"there is no study {kind}.{name}", suggest(name, self.studies[kind]))
        return self.studies[kind][name]


def load_params(path: Path = Path("params.yaml"), without: Collection[str] = ()) -> Params:
    """Validate the whole file, links included, but for the studies that `without` names as KIND.NAME."""
    with in_file(path):
        return parse_params(parse_yaml(read_text(path)), without)


def parse_params(raw: object, without: Collection[str] = ()) -> Params:
    """The same, for the file's content."""
    if not isinstance(raw, dict):
        raise InputError("expected five maps of studies", f"List {', '.join(KINDS)}")
    _refuse_bare_dates(raw, "", set())
    for key in raw:
        if key not in KINDS:
            raise _unknown_kind(str(key), raw[key])
    params = Params({kind: _parse_kind(kind, raw.get(kind), without) for kind in KINDS})
    for kind, name, study in params:
        with in_study(f"{kind}.{name}"):
            _check_links(params, f"{kind}.{name}", study, without)
    return params


def suggest(word: str, known: typing.Iterable[str]) -> str:
    """A remedy that names the nearest known word, or lists them all."""
    options = sorted(known)
    if close := difflib.get_close_matches(word, options, n=1):
        return f"Did you mean {close[0]!r}?"
    return f"Choose from: {listed(options, 30, str)}" if options else "None is defined yet"


def _unknown_kind(key: str, value: object) -> InputError:
    if isinstance(value, dict) and "data" in value:
        remedy = "Indent it and its keys by two more spaces, under a line such as `fleets:` that has no {}"
        return InputError(f"the study {key!r} stands under no kind", remedy)
    return InputError(f"unknown key {key!r}", suggest(next(iter(keys_called(key, KINDS)), key), KINDS))


def save_as_utf8(path: Path = Path("params.yaml")) -> bool:
    """Rewrite a UTF-16 file, which DVC cannot read. Returns whether it was one."""
    content = path.read_bytes()
    if is_utf16 := content.startswith(UTF16):
        scratch = path.with_name(f".{path.name}.new")
        scratch.write_bytes(read_text(path).encode())
        scratch.replace(path)
    return is_utf16


def _refuse_bare_dates(value: object, place: str, seen: set[int]) -> None:
    if isinstance(value, date):
        raise InputError(f"{place.lstrip('.')}: DVC cannot read a bare date", f'Put it in quotes: "{value}"')
    if isinstance(value, dict | list) and id(value) not in seen:  # YAML aliases can repeat without end
        seen.add(id(value))
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            _refuse_bare_dates(item, f"{place}.{key}", seen)


def _parse_kind(kind: str, entries: object, without: Collection[str]) -> dict[str, Study]:
    if not isinstance(entries, dict):
        raise InputError(f"`{kind}` must be a map of named studies", f"Write `{kind}: {{}}` when unused")
    if isinstance(entries.get("data"), str):
        remedy = f"Put a name, such as `pumps:`, on a line below `{kind}:`, and indent the keys under it"
        raise InputError(f"`{kind}` has `data` that is under no study's name", remedy)
    studies: dict[str, Study] = {}
    for name, entry in entries.items():
        if (label := f"{kind}.{name}") not in without:
            with in_study(label):
                check_name(kind, name, studies)
                studies[name] = parse_study(kind, entry, label)
    return studies


def check_name(kind: str, name: object, taken: Collection[str]) -> None:
    """Refuse a name that is not safe in a command, or as a folder beside those `taken`, on every system."""
    if not isinstance(name, str) or not _NAME.fullmatch(name):
        raise InputError(
            f"{kind}: {name!r} cannot name a study",
            "Start with a letter and use up to 80 letters, digits, spaces, - and _",
        )
    if _WINDOWS_DEVICE.fullmatch(name):
        cause = f"{kind}: {name!r} cannot name a study, as Windows reserves it and allows no such folder"
        raise InputError(cause, f"Choose another, such as {name}_study")
    if name.casefold() in map(str.casefold, taken):
        raise InputError(f"{kind}: two studies are called {name!r} but for case", "Rename one")


def parse_study(kind: str, entry: object, place: str) -> Study:
    """Validate one study's keys. Errors name them from `place` on."""
    schema: type[Study] = KINDS[kind].load("params")
    try:
        return schema.model_validate(entry)
    except ValidationError as error:
        raise _explain(error, schema, place) from None


def _explain(error: ValidationError, schema: type[BaseModel], study: str) -> InputError:
    # A misspelt key also makes the right one missing; the misspelling is the useful message.
    problem = min(error.errors(), key=lambda found: found["type"] != "extra_forbidden")
    steps = [str(step) for step in problem["loc"] if not re.search(r"[\[\]]|^[A-Z][a-z]+[A-Z]", str(step))]
    place = ".".join([study, *(step for step in steps if step != EVERY_FEATURE)])
    if problem["type"] == "extra_forbidden":
        return InputError(f"{place} is not a known key", _suggest_key(steps[-1], schema, steps[:-1]))
    if problem["type"] == "missing":
        return InputError(f"{place} is missing", "Add it; docs/params.md lists every key")
    if problem["type"] == "value_error":
        return InputError(f"{place}: {problem['msg'].removeprefix('Value error, ')}")
    message = re.sub(r"a valid dictionary.*", "a map of keys", problem["msg"])
    return InputError(
        f"{place}: {message}, not {reprlib.repr(problem['input'])}", "docs/params.md lists every key"
    )


def _suggest_key(word: str, schema: type[BaseModel], steps: list[str]) -> str:
    """Name a synonym, or the key itself if it belongs one level down; failing those, the nearest spelling."""
    sections = [schema]
    for step in steps:
        sections = _keys_of(sections).get(step) or sections
    keys = _keys_of(sections)
    nested = [
        f"{key}: {{{inner}: ...}}"
        for key, blocks in sorted(keys.items(), key=lambda item: item[0] != "columns")
        for inner in keys_called(word, _keys_of(blocks))
        if inner == word or key == "limits"
    ]
    if meant := [*keys_called(word, keys), *nested][:2]:
        return f"Did you mean {' or '.join(map(repr, meant))}?"
    return suggest(word, keys)


def _keys_of(sections: list[type[BaseModel]]) -> dict[str, list[type[BaseModel]]]:
    """Each key of these blocks, with the blocks that it can hold."""
    fields = (item for section in sections for item in section.model_fields.items())
    return {field.alias or key: list(sections_in(field.annotation)) for key, field in fields}


def sections_in(annotation: object) -> Iterator[type[BaseModel]]:
    """The params blocks that a type annotation mentions."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in typing.get_args(annotation):
        yield from sections_in(argument)


def _check_links(params: Params, label: str, study: Study, without: Collection[str]) -> None:
    known = {f"{kind}.{name}": source for kind, name, source in params if kind in study.may_link()}
    for link in study.links():
        if link in without:
            raise InputError(f"{label} links to {link}, which is left out")
        if link not in known:
            kinds = ", ".join(study.may_link())
            cause = f"{label} links to {link!r}, but there is no such study among {kinds}"
            raise InputError(cause, suggest(link, known))
        if study.time_unit and (source_unit := known[link].time_unit):
            TimeUnit.named(study.time_unit).factor_from(TimeUnit.named(source_unit), label, link)
