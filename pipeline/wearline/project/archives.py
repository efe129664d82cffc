"""Take known files out of a zip. Members' paths are never used for writing, so none can reach outside."""

import io
import re
import zipfile
import zlib
from collections.abc import Collection
from pathlib import Path

from wearline.core.errors import InputError

MAX_BYTES = 200_000_000  # of a download, and of all that is unpacked; C-MAPSS needs under 60 MB
MAX_DEPTH = 2  # of zips inside the zip


def unpack(archive: Path, wanted: Collection[str], source: str) -> dict[str, bytes]:
    """The content of each wanted file name that the archive holds, in any folder or nested zip."""
    names = {name.casefold(): name for name in wanted}
    found: dict[str, bytes] = {}
    waiting: list[tuple[Path | io.BytesIO, int]] = [(archive, 0)]
    size = 0

    def refusal(cause: str) -> InputError:
        return InputError(cause, "Get the archive again, and give it with --zip", file=source)

    try:
        while waiting:
            packed, depth = waiting.pop()
            with zipfile.ZipFile(packed) as opened:
                for member in opened.infolist():
                    name = re.split(r"[/\\]", member.filename)[-1].casefold()
                    nested = name.endswith(".zip") and not name.startswith(".") and depth < MAX_DEPTH
                    if not nested and name not in names:
                        continue
                    size += member.file_size
                    if size > MAX_BYTES:
                        raise refusal(
                            f"the archive unpacks to more than the limit of {MAX_BYTES // 10**6} MB"
                        )
                    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                        raise refusal("the archive uses a compression whose size cannot be checked")
                    with opened.open(member) as stream:
                        content = stream.read(member.file_size + 1)
                    if nested:
                        waiting.append((io.BytesIO(content), depth + 1))
                    elif found.setdefault(names[name], content) != content:
                        raise refusal(f"the archive holds two different files named {names[name]}")
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, UnicodeError):
        raise refusal("the file is not a zip archive, or is damaged") from None
    except OSError as error:
        raise InputError(
            f"the archive cannot be read: {error.strerror}", "Check its path", file=source
        ) from None
    return found
