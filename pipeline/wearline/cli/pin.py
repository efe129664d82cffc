"""`wearline pin`: write all that was guessed about a study's tables into its entry."""

import codecs
import shutil
from pathlib import Path

from wearline.cli.check import find_study, show
from wearline.core.errors import InputError, in_file
from wearline.params.base import Study
from wearline.params.load import load_params, parse_study
from wearline.params.text import parse_yaml, read_text
from wearline.project.adding.entry_text import with_keys
from wearline.project.adding.keys import Entry
from wearline.stages.common.ingest import trial
from wearline.stages.common.job import Job
from wearline.storage.files import replacing

PARAMS = Path("params.yaml")


def pin_study(label: str) -> None:
    kind, name, _ = find_study(load_params(), label)
    text = read_text(PARAMS)
    before = parse_yaml(text)[kind][name]
    try:
        entry, study, understood = pinned(kind, name, before | {"guess": True})
    except InputError as error:
        raise InputError(
            f"{error}\nSettle that in the entry, and pin it again. params.yaml was not changed"
        ) from None
    with in_file(PARAMS):
        write_params(with_keys(text, kind, name, entry))
    show(label, study, understood)
    print("The entry now states all of that. If any of it is wrong, edit it. Then run `dvc repro`.")


def pinned(kind: str, name: str, entry: Entry) -> tuple[Entry, Study, list[str]]:
    """The entry with its whole mapping, as params, and what to tell of it. An open question is an error."""
    label = f"{kind}.{name}"
    guessed = trial(Job(kind, name, entry=parse_study(kind, entry, label)))
    guessed.refuse_questions()
    mapping = guessed.mapping
    if guessed.time_unit and "time_unit" not in entry:
        mapping.choose("time_unit", guessed.time_unit, "a heading states it")
    entry = mapping.added_to(entry | {"guess": False})
    study = parse_study(kind, entry, label)
    stated = trial(Job(kind, name, entry=study))  # what the pipeline will now read
    reasons = [choice.explained() for choice in mapping.choices]
    return entry, study, [*stated.lines(), *reasons, *map(str, mapping.notices)]


def write_params(text: str) -> None:
    """With the file's byte-order mark and permissions as they were."""
    target = PARAMS.resolve()
    mark = codecs.BOM_UTF8 if target.read_bytes().startswith(codecs.BOM_UTF8) else b""
    with replacing(target) as scratch:
        scratch.write_bytes(mark + text.encode())
        shutil.copymode(target, scratch)
