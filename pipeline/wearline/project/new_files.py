"""Add files to a user's folder: all of them or none, and never over one that is there."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from wearline.core.errors import InputError
from wearline.storage.files import replacing


@contextmanager
def adding(directory: Path, files: Mapping[str, bytes], remedy: str) -> Iterator[None]:
    """Write `files` under `directory`, and take them away again if that, or the block, fails.

    A file that already has the right content is kept, so a run that was killed can be repeated.
    """
    made: list[Path] = []
    try:
        missing = [name for name in files if not _holds(directory / name, files[name], remedy)]
        for name in missing:
            path = directory / name
            made += [folder for folder in reversed(path.parents) if not os.path.lexists(folder)]
            with replacing(path) as scratch:
                scratch.write_bytes(files[name])
            made.append(path)
        yield
    except BaseException as error:
        for path in reversed(made):
            with suppress(OSError):
                path.rmdir() if path.is_dir() else path.unlink()
        if isinstance(error, OSError):
            cause = f"the folder cannot be written: {error.strerror}"
            raise InputError(cause, "Choose a writable folder with free space", file=directory) from None
        raise


def _holds(path: Path, content: bytes, remedy: str) -> bool:
    if not os.path.lexists(path):
        return False
    if path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content:
        return True
    raise InputError("the file already exists, so nothing was written", remedy, file=path)
