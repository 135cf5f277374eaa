"""Messages on a pipe: a length, then that many bytes."""

import struct
from typing import BinaryIO

_LENGTH = struct.Struct("<Q")


class OversizeError(Exception):
    """The other side announced more than it may send."""


def write_frame(stream: BinaryIO, payload: bytes) -> None:
    stream.write(_LENGTH.pack(len(payload)))
    stream.write(payload)
    stream.flush()


def read_frame(stream: BinaryIO, limit: int | None = None) -> bytes | None:
    """The next message, or None once the other side is gone."""
    header = stream.read(_LENGTH.size)
    if len(header) < _LENGTH.size:
        return None
    (size,) = _LENGTH.unpack(header)
    if limit is not None and size > limit:
        raise OversizeError
    payload = stream.read(size)
    return payload if len(payload) == size else None
