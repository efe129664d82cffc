"""Stored models: a JSON file with a format version, and its arrays beside it. Nothing is pickled."""

import dataclasses
import hashlib
import json
import types
import typing
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from wearline.core.errors import InputError
from wearline.core.notices import Notice
from wearline.storage.files import read_json, replacing, write_json

FORMAT_VERSION = 3
_RESTORE = "Restore it with `dvc checkout --force`, or train it again with `dvc repro`"

Model = TypeVar("Model")


def save_model(path: Path, model: object) -> None:
    """Store a dataclass of numbers, text, arrays, lists, dicts and other such dataclasses.

    Field names are the stored format: a later release may add a field with a default. A class whose fields
    changed otherwise after format N has a class method `from_format_N`, which takes the older ones.

    Parameters
    ----------
    path : Path
        The JSON file. Arrays go beside it, with the suffix `.npz`. Missing folders are made.
    model : dataclass
        What to store. Nothing is pickled.
    """
    arrays: dict[str, Any] = {}
    content = _encode(model, arrays)
    array_file = path.with_suffix(".npz")
    if arrays:
        with replacing(array_file) as scratch, scratch.open("wb") as stream:
            np.savez(stream, **arrays)
    checksum = _checksum(content, array_file if arrays else None)
    write_json(path, {"format_version": FORMAT_VERSION, "sha256": checksum, "model": content})


def load_model(path: Path, schema: type[Model]) -> Model:
    """Open what `save_model` stored, refusing a damaged file or a newer format.

    Parameters
    ----------
    path : Path
        The JSON file, with its `.npz` file beside it if it has arrays.
    schema : type
        The dataclass that was stored, such as `FleetModel` or `WearModel`.

    Raises
    ------
    InputError
        If the file is missing, damaged, of a newer format or of another kind of model.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> from wearline.storage import load_model, save_model
    >>> from wearline.wear import Stress
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder) / "stress.json"
    ...     save_model(path, Stress("power", use=2.0))
    ...     print(load_model(path, Stress))
    Stress(law='power', use=2.0)
    """
    stored = read_json(path)
    version = stored.get("format_version") if isinstance(stored, dict) else None
    if not isinstance(version, int) or version < 1:
        raise InputError("the model is damaged: it states no format version", _RESTORE, file=path)
    if version > FORMAT_VERSION:
        cause = f"the model has format version {version}, newer than this release's {FORMAT_VERSION}"
        raise InputError(cause, "Upgrade Wearline", file=path)
    array_file = path.with_suffix(".npz") if path.with_suffix(".npz").exists() else None
    if stored.get("sha256") != _checksum(stored.get("model"), array_file):
        cause = f"the model is damaged: it or {path.with_suffix('.npz').name} does not match its checksum"
        raise InputError(cause, _RESTORE, file=path)
    try:
        if array_file is None:
            return _decode(stored["model"], schema, {}, version)
        with np.load(array_file, allow_pickle=False) as arrays:
            return _decode(stored["model"], schema, arrays, version)
    except (KeyError, TypeError, ValueError, AttributeError):
        raise InputError("the file holds another kind of model", _RESTORE, file=path) from None


def model_id(model: object) -> str:
    """A short name that changes with anything in the model."""
    arrays: dict[str, Any] = {}
    digest = hashlib.sha256(json.dumps(_encode(model, arrays)).encode())
    for array in arrays.values():
        digest.update(array.tobytes())
    return "m" + digest.hexdigest()[:9]  # the letter keeps it text in a spreadsheet


def _checksum(content: object, array_file: Path | None) -> str:
    digest = hashlib.sha256(json.dumps(content).encode())
    if array_file:
        with array_file.open("rb") as stream:
            digest.update(hashlib.file_digest(stream, "sha256").digest())
    return digest.hexdigest()


def _encode(value: Any, arrays: dict[str, Any]) -> Any:
    if dataclasses.is_dataclass(value):
        return {f.name: _encode(getattr(value, f.name), arrays) for f in dataclasses.fields(value)}
    if isinstance(value, np.ndarray):
        key = f"a{len(arrays)}"
        arrays[key] = np.array(value, dtype=str if value.dtype == object else None, order="C")
        return {"$array": key}
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not np.isfinite(value):
        return {"$float": str(value)}
    if isinstance(value, dict):
        return {str(key): _encode(item, arrays) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_encode(item, arrays) for item in value]
    return value


def _decode(value: Any, hint: Any, arrays: Any, version: int) -> Any:
    if hint is Notice and version < 3:
        return _older_notice(value)
    if not isinstance(value, dict | list):
        return value
    if isinstance(value, dict) and set(value) == {"$array"}:
        return arrays[value["$array"]]
    if isinstance(value, dict) and set(value) == {"$float"}:
        return float(value["$float"])
    if isinstance(value, dict) and set(value) == {"$remark"}:
        return _older_notice(value).text
    if typing.get_origin(hint) in (types.UnionType, typing.Union):
        hint = typing.get_args(hint)[0]  # stored unions are `X | None`
    inner = typing.get_args(hint)
    if isinstance(hint, type) and dataclasses.is_dataclass(hint):
        build, hints = _builder(hint, version)
        return build(**{key: _decode(item, hints[key], arrays, version) for key, item in dict(value).items()})
    if typing.get_origin(hint) is typing.Annotated:  # a dict, with the registry of each key's class
        return {key: _decode(item, inner[1][key], arrays, version) for key, item in dict(value).items()}
    if isinstance(value, dict):
        return {
            key: _decode(item, inner[1] if inner else Any, arrays, version) for key, item in value.items()
        }
    items = [_decode(item, inner[0] if inner else Any, arrays, version) for item in value]
    return tuple(items) if typing.get_origin(hint) is tuple else items


def _builder(schema: type, version: int) -> tuple[Callable[..., Any], dict[str, Any]]:
    """What makes the class from the fields of a format, and their types."""
    hints = typing.get_type_hints(schema, include_extras=True)
    migrations = (getattr(schema, f"from_format_{each}", None) for each in range(version, FORMAT_VERSION))
    if migration := next(filter(None, migrations), None):
        moved = typing.get_type_hints(getattr(schema, "formerly_held", schema), include_extras=True)
        return migration, moved | hints | typing.get_type_hints(migration)
    return schema, hints


def _older_notice(value: Any) -> Notice:
    """Before format 3 a notice had no code, and a plain sentence ranked as a warning."""
    fields = (
        value["$remark"] if isinstance(value, dict) else {"rank": "warning", "subject": "", "text": value}
    )
    return Notice(code="stored", **fields)
