"""Let dvc.yaml depend on the installed code.

Stages list `pipeline/wearline` as a dependency. In a checkout that is the source. In any other project it
is a link to the installed package, so an upgrade reruns the stages whose code it changed. Where no link
can be made it is a copy, which is renewed whenever `link_code` finds that the package has changed.
"""

import hashlib
import os
import re
import shutil
import sys
from contextlib import suppress
from pathlib import Path

from wearline.core.errors import InputError
from wearline.storage.files import write_text

PACKAGE = Path(__file__).resolve().parent.parent
LINK = Path("pipeline", "wearline")
MARKER = Path("data", "processed", "code_link", "made")  # the output of the stage `link_code`
_LISTS_MODULES = re.compile(rb"^ *- pipeline/wearline/core *\r?$", re.MULTILINE)
_MADE_HERE = ".made-by-wearline"  # in a folder that stands in for the link
# In a copy, the package's checksum. It lies in `core`, on which all of the first release's stages depend.
_COPY_OF = Path("core", ".copy-of")


def link_code(root: Path) -> None:
    """Make or repoint the project's link to this package. The source in a checkout is left alone."""
    link = root / LINK
    if link.is_dir() and not _is_link(link) and not (link / _MADE_HERE).exists():
        return
    try:
        if (link / _COPY_OF).is_file() and (link / _COPY_OF).read_bytes() == _checksum():
            return
        try:
            _make_link(link, root / "dvc.yaml")
        except OSError:  # as on FAT and on many network drives
            _copy_package(link)
    except OSError as error:
        raise InputError(
            f"the installed code can be neither linked nor copied here: {error.strerror}",
            "Move away any file of that name, and keep the project on a writable disk",
            file=link,
        ) from None


def _make_link(link: Path, pipeline: Path) -> None:
    if pipeline.is_file() and _LISTS_MODULES.search(pipeline.read_bytes()):
        _link_each_module(link)
    elif link.resolve() != PACKAGE:
        _clear(link)
        _link(link, PACKAGE)


def _copy_package(folder: Path) -> None:
    """The checksum is written last, so that a copy that was cut short is made again."""
    _clear(folder)
    write_text(folder / _MADE_HERE, "")
    for file in _package_files():
        copy = folder / file.relative_to(PACKAGE)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, copy)
    (folder / _COPY_OF).write_bytes(_checksum())


def _package_files() -> list[Path]:
    return sorted(path for path in PACKAGE.rglob("*") if "__pycache__" not in path.parts and path.is_file())


def _checksum() -> bytes:
    digest = hashlib.sha256()
    for file in _package_files():
        digest.update(file.relative_to(PACKAGE).as_posix().encode() + b"\0" + file.read_bytes())
    return digest.hexdigest().encode()


def mark_linked(root: Path) -> None:
    """Write a marker that goes missing whenever the link breaks, so that DVC makes the link again.

    Its folder is a second link, whose path leads through the first and back into the project. An output
    inside the package would go missing too, but DVC may delete its outputs.
    """
    folder = (root / MARKER).parent
    target = folder.with_name("code_link_target")
    target.mkdir(parents=True, exist_ok=True)
    there = os.path.relpath(root / LINK, folder.parent)
    _clear(folder)
    with suppress(OSError, ValueError):
        back = os.path.relpath(target.resolve(), (root / LINK).resolve())
        folder.symlink_to(Path(there, back), target_is_directory=True)
    if not folder.is_dir():  # as on Windows, where a plain folder serves and `wearline check` mends the link
        _clear(folder)
    write_text(root / MARKER, "pipeline/wearline leads to the code.\n")


def _link_each_module(folder: Path) -> None:
    """For the first release's dvc.yaml, whose stages list modules that no longer cover their code.

    They all list `core`, so that leads to the whole package, and any upgrade reruns them.
    """
    if (folder / "core").resolve() == PACKAGE:
        return
    _clear(folder)
    write_text(folder / _MADE_HERE, "")
    for module in sorted(PACKAGE.iterdir()):
        if module.is_dir():
            _link(folder / module.name, PACKAGE if module.name == "core" else module)
        else:
            shutil.copyfile(module, folder / module.name)


def _clear(link: Path) -> None:
    if _is_link(link):
        link.unlink()
    elif link.is_dir():
        shutil.rmtree(link)  # which removes the links inside, and not what they lead to


def _link(link: Path, folder: Path) -> None:
    link.parent.mkdir(parents=True, exist_ok=True)
    if sys.platform == "win32":
        import _winapi

        _winapi.CreateJunction(str(folder), str(link))  # unlike a symlink, it needs no privileges
    else:
        link.symlink_to(folder, target_is_directory=True)


def _is_link(path: Path) -> bool:
    """True for junctions too, which `Path.is_symlink` misses."""
    try:
        os.readlink(path)
    except (OSError, ValueError):
        return False
    return True
