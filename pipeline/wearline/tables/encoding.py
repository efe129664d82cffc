"""From a file's bytes to UTF-8."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from pathlib import Path

from wearline.core.errors import InputError
from wearline.tables.limits import MAX_UNPACKED, check_expansion

Lines = bytes | bytearray

_GZIP = b"\x1f\x8b"
CHUNK = 4_000_000
_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Western text has accents among plain letters. Other code pages, read as Windows-1252, give runs of them.
_NOT_WESTERN = re.compile(rb"[\x80-\x9f\xa1-\xff]{4}|[\x81\x83\x8d\x8f\x90\x9d]")


def is_gzipped(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(2) == _GZIP


def file_chunks(path: Path, chunk_size: int = CHUNK) -> Iterator[bytes]:
    """The file's bytes, unpacked if it is gzipped."""
    with path.open("rb") as file:
        packed = is_gzipped(path)
        stream = gzip.GzipFile(fileobj=file) if packed else file
        size = 0
        try:
            while chunk := stream.read(chunk_size):
                size += len(chunk)
                if packed:
                    check_expansion(file.tell(), size, MAX_UNPACKED, path)
                yield chunk
        except (gzip.BadGzipFile, EOFError, zlib.error):
            raise InputError("the gzip file is damaged or cut short", "Copy it again", file=path) from None


def text_chunks(path: Path, stated: str | None) -> Iterator[bytes]:
    """The file in UTF-8 if its encoding is marked or stated. Other bytes are left for `as_utf8`."""
    decoder = None
    lines = 0
    for index, chunk in enumerate(file_chunks(path)):
        if index == 0 and (encoding := _marked(chunk) or stated):
            decoder = codecs.getincrementaldecoder(encoding)()
        if decoder:
            try:
                chunk = decoder.decode(chunk, final=len(chunk) < CHUNK).encode()
            except UnicodeError as error:
                before = chunk[: getattr(error, "start", 0)]
                cause = f"the text is not valid {encoding}"
                remedy = "Correct `read.encoding`, or save the file as UTF-8"
                raise InputError(cause, remedy, file=path, row=lines + before.count(b"\n") + 1) from None
            lines += chunk.count(b"\n")
        yield chunk


def as_utf8(data: Lines, path: Path, first_row: int) -> Lines:
    """Whole lines of UTF-8 or Windows-1252, in UTF-8."""
    if data.isascii():
        return data
    try:
        data.decode()
    except UnicodeDecodeError as error:
        if data.decode(errors="ignore").isascii() and not _NOT_WESTERN.search(data):
            return data.decode("cp1252").encode()
        raise InputError(
            "the text is neither all UTF-8 nor all Windows-1252",
            "Set `read.encoding` to its code page, such as cp1251 or gbk, or save the file as UTF-8",
            file=path,
            row=first_row + data.count(b"\n", 0, error.start),
        ) from None
    return data


def lines_of(data: Lines) -> Iterator[str]:
    return io.TextIOWrapper(io.BytesIO(data), "utf-8", newline="")


def _marked(head: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    even = head[0:200:2]
    odd = head[1:200:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros) and 0 not in others:
            return encoding
    return None
