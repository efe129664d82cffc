"""Download one file, with a size limit, and with progress on a terminal."""

import logging
import sys
from pathlib import Path

import pooch

from wearline.core.errors import InputError
from wearline.project.archives import MAX_BYTES


def download(url: str, checksum: str | None, folder: Path) -> Path:
    if not url.lower().startswith(("http://", "https://")):
        raise InputError("the address does not start with http:// or https://", file=url)
    pooch.get_logger().setLevel(logging.ERROR)
    downloader = pooch.HTTPDownloader(progressbar=_Meter(url), timeout=30)
    try:
        return Path(pooch.retrieve(url, checksum, "archive.zip", folder, downloader=downloader))
    except InputError:
        raise
    except OSError as error:  # which the errors of requests are too
        status = getattr(getattr(error, "response", None), "status_code", None)
        reason = f"HTTP status {status}" if status else error.strerror or "no answer, or a broken connection"
        raise InputError(f"the download failed: {reason}", file=url) from None
    except ValueError:
        cause = "the download does not match its checksum" if checksum else "the address is not valid"
        raise InputError(cause, file=url) from None


class _Meter:
    """The progress bar that pooch expects."""

    def __init__(self, url: str) -> None:
        self.url = url
        self.total = 0
        self.done = 0

    def update(self, size: int) -> None:
        self.done += size
        if max(self.done, self.total) > MAX_BYTES:
            raise InputError(
                f"the download is larger than the limit of {MAX_BYTES // 10**6} MB", file=self.url
            )
        if self.done % 100_000 < size and sys.stderr.isatty():
            print(f"\rDownloading: {self.done / 1e6:.1f} MB", end="", file=sys.stderr, flush=True)

    def reset(self) -> None:
        self.done = 0

    def close(self) -> None:
        if sys.stderr.isatty():
            print(file=sys.stderr)
