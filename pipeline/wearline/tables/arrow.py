"""Between Arrow and NumPy through their buffers.

pyarrow's own conversions (`to_numpy`, `pa.array`, any Python scalar given to a kernel) import pandas, which
takes longer than reading most files.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from wearline.core.arrays import Flags, Floats, Ints


def _values(array: pa.ChunkedArray, dtype: type, null: float) -> NDArray[Any]:
    result: NDArray[Any] = np.empty(len(array), dtype)
    start = 0
    for chunk in filter(len, array.chunks):
        part = result[start : start + len(chunk)]
        part[:] = np.frombuffer(chunk.buffers()[1], dtype, chunk.offset + len(chunk))[chunk.offset :]
        if chunk.null_count:
            part[flags(pa.chunked_array([chunk.is_null()]))] = null
        start += len(chunk)
    return result


def floats(array: pa.ChunkedArray) -> Floats:
    """NaN for nulls."""
    return _values(array.cast(pa.float64(), safe=False), np.float64, np.nan)


def integers(array: pa.ChunkedArray) -> Ints:
    """0 for nulls."""
    return _values(array.cast(pa.int64()), np.int64, 0)


def flags(array: pa.ChunkedArray) -> Flags:
    """False for nulls."""
    return _values(array.cast(pa.uint8()), np.uint8, 0).view(bool)


def strings(texts: Sequence[str]) -> pa.Array:
    encoded = [text.encode() for text in texts]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    return pa.Array.from_buffers(pa.string(), len(encoded), buffers)


def column_of(values: Ints) -> pa.ChunkedArray:
    owned = reader_of(values.astype(np.int64).tobytes()).read_buffer()
    return pa.chunked_array([pa.Array.from_buffers(pa.int64(), len(values), [None, owned])])


def reader_of(data: bytes | bytearray) -> pa.BufferReader:
    """Over a copy that Arrow owns: a thread that frees Python's memory during exit aborts the process."""
    buffer = pa.allocate_buffer(len(data))
    memoryview(buffer).cast("B")[:] = data
    return pa.BufferReader(buffer)


def select(array: pa.ChunkedArray, keep: Flags) -> pa.ChunkedArray:
    return array if keep.all() else array.filter(mask(keep))


def mask(chosen: Flags) -> pa.Array:
    bits = pa.py_buffer(np.packbits(chosen, bitorder="little"))
    return pa.Array.from_buffers(pa.bool_(), len(chosen), [None, bits])


def matches(text: pa.ChunkedArray, pattern: str) -> Flags:
    """Which cells the pattern matches whole."""
    return flags(pc.match_substring_regex(text, f"^(?:{pattern})$"))


def equals(text: pa.ChunkedArray, wanted: str) -> Flags:
    return flags(pc.equal(text, strings([wanted])[0]))


def distinct(array: pa.ChunkedArray) -> tuple[Ints, list[Any]]:
    codes, values = encode(array)
    return codes, values.to_pylist()


def encode(array: pa.ChunkedArray) -> tuple[Ints, pa.Array]:
    """Each row's index into the distinct values, and those values."""
    coded = pc.dictionary_encode(array, null_encoding="encode")
    indices = pa.chunked_array([chunk.indices for chunk in coded.chunks], pa.int32())
    return integers(indices), coded.chunks[-1].dictionary if coded.chunks else strings([])


def text_bytes(text: pa.ChunkedArray) -> bytes:
    """All cells' bytes, for a quick search."""
    parts = []
    for chunk in filter(len, text.chunks):
        offsets = np.frombuffer(chunk.buffers()[1], np.int32, chunk.offset + len(chunk) + 1)
        parts.append(memoryview(chunk.buffers()[2] or b"")[offsets[chunk.offset] : offsets[-1]])
    return b"".join(parts)
