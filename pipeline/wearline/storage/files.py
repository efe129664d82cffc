"""Write files whole or not at all."""

import json
import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from wearline.core.errors import InputError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` once it is completely written."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{path.name}.partial")
    try:
        yield scratch
        os.replace(scratch, path)
    finally:
        scratch.unlink(missing_ok=True)


def is_hidden(name: str) -> bool:
    """Such as _SUCCESS, the ._ files of macOS and a spreadsheet's lock file."""
    return name.startswith((".", "_", "~$"))


def keep_folder(folder: Path) -> None:
    """Make a folder that a stage depends on, with a file inside. DVC warns if either is empty."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / ".keep").write_bytes(b"\n")


def write_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")


def write_json(path: Path, content: Any, indent: int | None = 2) -> None:
    """Write strict JSON. Arrays become lists, and numbers that are not finite become null."""
    write_text(path, json.dumps(plain(content), indent=indent, ensure_ascii=False, allow_nan=False) + "\n")


def read_json(path: Path) -> Any:
    try:
        return json.loads(path.read_text(encoding="utf-8"))
    except FileNotFoundError:
        raise InputError("the file is missing", "Run `dvc repro` to make it", file=path) from None
    except (ValueError, RecursionError):
        raise InputError("the file is damaged", "Run `dvc repro` to make it again", file=path) from None


def plain(value: Any) -> Any:
    """`value` in the types that strict JSON has."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, str):
        return str(value)
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return value
