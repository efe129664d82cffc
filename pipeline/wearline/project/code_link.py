"""Let dvc.yaml depend on the installed code.

Stages list `pipeline/wearline/...` as dependencies. In a checkout that is the source. In any other project it
is a link to the installed package, so an upgrade reruns the stages whose code it changed.
"""

import os
import sys
from pathlib import Path

from wearline.core.errors import InputError

PACKAGE = Path(__file__).resolve().parent.parent
LINK = Path("pipeline", "wearline")


def link_code(root: Path) -> None:
    """Make or repoint the project's link to this package. A real folder is left alone."""
    link = root / LINK
    linked = _is_link(link)
    if link.resolve() == PACKAGE or (link.is_dir() and not linked):
        return
    try:
        link.parent.mkdir(parents=True, exist_ok=True)
        if linked:
            link.unlink()
        if sys.platform == "win32":
            import _winapi

            _winapi.CreateJunction(str(PACKAGE), str(link))  # unlike a symlink, it needs no privileges
        else:
            link.symlink_to(PACKAGE, target_is_directory=True)
    except OSError as error:
        raise InputError(
            f"the link to the installed code cannot be made: {error.strerror}",
            "Move away any file of that name, and keep the project on a writable disk that allows links",
            file=link,
        ) from None


def _is_link(path: Path) -> bool:
    """True for junctions too, which `Path.is_symlink` misses."""
    try:
        os.readlink(path)
    except (OSError, ValueError):
        return False
    return True
