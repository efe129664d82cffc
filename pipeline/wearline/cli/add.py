"""`wearline add`: look at a study's files, and list it in params.yaml only if the pipeline could read it."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from wearline.cli.check import mend_project, show
from wearline.cli.pin import PARAMS, pinned, write_params
from wearline.core.errors import InputError, in_file
from wearline.params.base import Study
from wearline.params.load import check_name, parse_params, parse_study
from wearline.params.text import parse_yaml, read_text
from wearline.project.adding.entry_text import entry_lines, with_entry
from wearline.project.adding.keys import Entry, field_at, parse_keys
from wearline.project.adding.survey import survey

# How to give a key whose value is more than one word.
_HOW = {
    "limits": "--set limits.upper=VALUE (or limits.lower; limits.FEATURE.upper is for one feature)",
    "shapes": "--set shapes.STAGE=SHAPE for each stage, the earliest first",
    "inspections": "--set inspections.COLUMN=TIME for each inspection",
}
# Keys that hold no time, and so leave the unit in which dates are counted free to choose.
_TIMELESS = (
    "guess pattern without_flag columns read origin note seed as_of limits failure costs risk train current "
    "events "
    "event_columns event_where event_words attributes attribute_columns learn_from_current trained_until "
    "horizon_days review_every effort folds index"
)
_IN_DAYS = "The tables hold dates, so times count in days, unless a header states another unit."


def add_study(kind: str, name: str, path: Path, assignments: Sequence[str]) -> None:
    """Write the entry and show it, or else change nothing and say what is missing."""
    label = f"{kind}.{name}"
    given = parse_keys(kind, assignments)
    others = _other_studies(kind, name)
    path = _from_project(path)

    def attempt(entry: Entry) -> tuple[Entry, Study, list[str]] | InputError:
        try:
            parse_params(others | {kind: others[kind] | {name: entry}})  # which checks its links too
            return pinned(kind, name, entry)
        except InputError as error:
            return error

    try:
        parse_study(kind, {"data": ".", "read": given.get("read", {})}, label)  # the survey reads by it
        entry, remarks = survey(kind, name, path, given)
    except InputError as error:
        raise _refusal(kind, given, [error]) from None
    outcome = attempt(entry)
    if (
        _wanted_key(kind, entry, outcome) == "time_unit"
        and "dates" in str(outcome)
        and set(given) <= set(_TIMELESS.split())
    ):
        entry = entry | {"time_unit": "days"}
        remarks = [*remarks, _IN_DAYS]
        outcome = attempt(entry)
    if isinstance(outcome, InputError):
        errors = [outcome]
        if _wanted_key(kind, entry, outcome) == "mission_time":  # a stand-in shows what else is missing
            further = attempt(entry | {"mission_time": 1})
            errors += (
                [further] if isinstance(further, InputError) and _wanted_key(kind, entry, further) else []
            )
        raise _refusal(kind, entry, errors)

    entry, study, understood = outcome
    lines = entry_lines(kind, name, entry, remarks)
    mend_project()
    with in_file(PARAMS):
        write_params(with_entry(read_text(PARAMS), kind, name, entry, lines))
    print(f"Added to params.yaml, under `{kind}`:", *(f"  {line}" for line in lines), "", sep="\n")
    show(label, study, understood)
    if path.is_absolute():
        print("The data lie outside the project. To share them with it, move them into data/raw/.")
    if "${" in str(entry):
        print("The entry holds ${, which `dvc repro` takes as text. `dvc exp run -S` fails until it is gone.")
    print("If that is right, run `dvc repro`. If not, edit the entry and run `wearline check`.")


def _other_studies(kind: str, name: str) -> Entry:
    """The content of params.yaml, which must be sound and must not have the name yet."""
    with in_file(PARAMS):
        raw = parse_yaml(read_text(PARAMS))
        if isinstance(raw, dict) and raw.get(kind) is None:  # as after deleting its {}
            raw[kind] = {}
        taken = parse_params(raw).studies[kind]
        if name in taken:
            raise InputError(
                f"there already is a study {kind}.{name}", "Choose another name, or edit its entry"
            )
    check_name(kind, name, taken)
    return raw


def _from_project(path: Path) -> Path:
    """Relative if it lies in the project, which may then move."""
    if not path.exists():
        raise InputError("the file or folder does not exist", "Give its path from this folder", file=path)
    for whole in (Path(os.path.abspath(path)), path.resolve()):
        if Path.cwd().is_relative_to(whole) or Path("data").resolve() == whole:
            remedy = "Move the study's files to a folder of their own, such as data/raw/NAME"
            raise InputError("the folder holds the pipeline's own output", remedy, file=path)
        if whole.is_relative_to(Path.cwd()):
            return whole.relative_to(Path.cwd())
    return path.resolve()


def _wanted_key(kind: str, entry: Entry, outcome: object) -> str | None:
    """The first key that an error asks for, among those that the entry lacks. Errors quote keys so."""
    if not isinstance(outcome, InputError):
        return None
    keys = re.findall(r"`([a-z_.]+)[`:]", f"{outcome.remedy} {outcome.cause}")
    return next((key for key in keys if key not in entry and field_at(kind, key)), None)


def _refusal(kind: str, entry: Entry, errors: list[InputError]) -> InputError:
    keys = [key for error in errors if (key := _wanted_key(kind, entry, error))]
    keys += ["limits"] if kind == "wear" and "limits" not in entry else []
    needs = [f"  {_HOW.get(key, f'--set {key}=VALUE')}" for key in dict.fromkeys(keys)]
    advice = ["To give what is missing, run the command again with:", *needs] if needs else []
    return InputError("\n".join([*map(str, errors), *advice, "params.yaml was not changed"]))
