"""`wearline upgrade`: bring an older project's generated files up to date."""

import hashlib
import re
from itertools import count
from pathlib import Path

from wearline.core.errors import InputError
from wearline.project.code_link import link_code
from wearline.project.git import ignore_litter
from wearline.project.init import template
from wearline.storage.files import replacing

PIPELINE_VERSION = 5  # as the first line of dvc.yaml states it
# The SHA-256 of dvc.yaml as earlier releases wrote it.
_RELEASED = {
    "306d5da75ad3dc5a811a80c3bfd64421b845e30e8295c1d784588108c0bb207a",
    "d879c3ad71672158992ed5a03e374d4130008205d1e54831846c3361fc286c5c",
    "72429ec9fb570029074ea1a82d0deed07927584646aec74ab353a5c3f73900ed",
    "b9ae942a7926e889588323b19b4c5654b7e0db27dfcdd1fa8cf12d31c805b924",
}
_VERSION = re.compile(rb"^# Pipeline version (\d+)", re.MULTILINE)


def is_due(root: Path) -> bool:
    """Whether the project's dvc.yaml is of an older version than this release writes."""
    return pipeline_version(root) < PIPELINE_VERSION


def pipeline_version(root: Path) -> int:
    found = _VERSION.search((root / "dvc.yaml").read_bytes())
    return int(found[1]) if found else 1


def upgrade_project(root: Path) -> str:
    """Replace an older dvc.yaml, after copying it if it was edited. Returns what to tell the user."""
    path = root / "dvc.yaml"
    if not path.is_file():
        raise InputError("there is no project here", "Run this in a project's folder", file=path)
    link_code(root)
    lines = ignore_litter(root)
    if not is_due(root):
        return "\n".join([*lines, "The project is up to date."])
    old = path.read_bytes()
    lines.append("dvc.yaml is now up to date. Next, run `dvc repro`.")
    if hashlib.sha256(old.replace(b"\r\n", b"\n")).hexdigest() not in _RELEASED:
        copies = (root / f"dvc.yaml.before-upgrade{f'-{n}' if n > 1 else ''}" for n in count(1))
        copy = next(each for each in copies if not each.exists())
        _write(copy, old)
        lines.append(
            f"Yours had been edited, and is kept as {copy.name}. Copy your own stages or changes over first."
        )
    _write(path, template(empty=True)["dvc.yaml"])
    link_code(root)
    return "\n".join(lines)


def _write(path: Path, content: bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(content)
