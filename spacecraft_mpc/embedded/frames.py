"""The serial protocol's frames. firmware/link.h defines them; docs/embedded.md explains."""

import struct
import zlib
from dataclasses import dataclass
from enum import IntEnum

from cobs import cobs

PROTOCOL_VERSION = 3
_HEADER = struct.Struct("<HHI")
_CRC = struct.Struct("<I")


class Kind(IntEnum):
    HELLO = 0x01
    RESTORE = 0x02
    RUN = 0x03
    PART = 0x05
    LOAD = 0x06
    IDENTITY = 0x81
    DONE = 0x82
    RESULT = 0x83
    OUT_OF_STEP = 0x84


@dataclass(frozen=True)
class Frame:
    kind: int
    sequence: int
    payload: bytes = b""
    version: int = PROTOCOL_VERSION

    def encode(self) -> bytes:
        """With a delimiter on both sides, so that noise before it cannot spoil it."""
        body = _HEADER.pack(self.version, self.kind, self.sequence) + self.payload
        return b"\0" + bytes(cobs.encode(body + _CRC.pack(zlib.crc32(body)))) + b"\0"


def decode_frame(encoded: bytes) -> Frame | None:
    """The frame between two delimiters, or None if it is corrupt."""
    try:
        data = bytes(cobs.decode(encoded))
    except cobs.DecodeError:
        return None
    body, crc = data[: -_CRC.size], data[-_CRC.size :]
    if len(body) < _HEADER.size or crc != _CRC.pack(zlib.crc32(body)):
        return None
    version, kind, sequence = _HEADER.unpack_from(body)
    return Frame(kind, sequence, body[_HEADER.size :], version)
