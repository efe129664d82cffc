"""params.yaml as text: its encoding, its YAML, and the slips that people make in typing it."""

import codecs
import itertools
import re
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError

from wearline.core.errors import InputError

UTF16 = codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE
# An indented line below `fleets: {}`, with only comments between.
_UNDER_EMPTY = re.compile(r"^(\w+): *\{\s*\}(?:[ \t]*(?:#[^\r\n]*)?\r?\n)+[ \t]+[^#\s]", re.MULTILINE)


def read_text(path: Path) -> str:
    """Without a byte order mark, and with its line ends as they are."""
    try:
        content = path.read_bytes()
        return content.decode("utf-16" if content.startswith(UTF16) else "utf-8-sig")
    except FileNotFoundError:
        remedy = "Run this in a project folder, or make one with `wearline init DIR`"
        raise InputError("the file does not exist", remedy, file=path) from None
    except UnicodeDecodeError:
        raise InputError("the file is not UTF-8", "Save it as UTF-8", file=path) from None


def parse_yaml(text: str) -> Any:
    try:
        content = YAML(typ="safe").load(text)
    except (YAMLError, RecursionError, ValueError) as error:
        raise _invalid_yaml(error, text) from None
    _question_thousands(text)
    return content


def _invalid_yaml(error: Exception, text: str) -> InputError:
    if found := _UNDER_EMPTY.search(text):
        cause = f"`{found[1]}: {{}}` says that there are no studies, but an entry follows it"
        remedy = f"Delete the {{}}, so that the line reads `{found[1]}:`"
        return InputError(cause, remedy, row=text.count("\n", 0, found.start()) + 1)
    mark = getattr(error, "problem_mark", None)
    problem = "nested too deeply" if isinstance(error, RecursionError) else getattr(error, "problem", error)
    cause = f"not valid YAML: {problem}"
    remedy = "Check its indents, colons and brackets"
    for kind in re.findall(r"^(\w+):", text, re.MULTILINE):
        if len(re.findall(rf"^{kind}:", text, re.MULTILINE)) > 1:
            cause = f"`{kind}:` stands twice"
            remedy = f"Put all its studies under one, and delete the other line, such as `{kind}: {{}}`"
        elif re.search(rf"^{kind}: *\{{\s*[\w -]+:\s*\n\s*\w+: ", text, re.MULTILINE):
            remedy = f"Delete the {{ after `{kind}:` and its }}, as indents take their place"
    return InputError(cause, remedy, row=mark.line + 1 if mark else None)


def _question_thousands(text: str) -> None:
    """YAML reads `[1,500, 2,500]` as four numbers. `[100,200,300]` means what it says."""
    tokens = [token for token in YAML(typ="safe", pure=True).scan(text) if token.id in ("[", "]")]
    for start, end in itertools.pairwise(tokens):
        inner = text[start.end_mark.index : end.start_mark.index].strip()
        grouped = re.search(r"(?<![\d.])\d{1,3}(,\d{3})+(?!\d)", inner)
        if (start.id, end.id) != ("[", "]") or not grouped or not re.fullmatch(r"[\d\s,.]+", inner):
            continue
        numbers = [float(number) for number in re.findall(r"\d+\.?\d*", inner)]
        if re.search(r",\s|,0\d\d|^\d,\d{3}$", inner) or numbers != sorted(set(numbers)):
            raise InputError(
                f"is {grouped[0]} in [{inner:.60}] one number, or several?",
                f"Write {grouped[0].replace(',', '')}, or put a space after each comma",
                row=start.start_mark.line + 1,
            )
