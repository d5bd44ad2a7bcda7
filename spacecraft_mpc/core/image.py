"""Uploads and saved state, as c/tables/smpc_image.h defines them."""

import struct
import zlib
from enum import IntEnum

from ..model.vectors import Array
from . import layout
from .layout import HOST, Build
from .tables import Tables


class Refusal(IntEnum):
    WRONG_SIZE = HOST["WRONG_SIZE"]
    DAMAGED = HOST["DAMAGED"]
    OTHER_FORMAT = HOST["OTHER_FORMAT"]
    OTHER_EXPORT = HOST["OTHER_EXPORT"]
    OUT_OF_RANGE = HOST["OUT_OF_RANGE"]
    OTHER_TABLES = HOST["OTHER_TABLES"]


def upload_image(tables: Tables, build: Build, identity: int) -> bytes:
    return _image("UPLOAD", identity, layout.serialise(layout.refit(tables.struct, build.tables)))


def saved_image(tables: Tables, memory: Array, build: Build, identity: int) -> bytes:
    words = layout.serialise(layout.refit(memory, build.memory))
    return _image("SAVED", identity, struct.pack("<I", tables.checksum) + words)


def _image(kind: str, identity: int, content: bytes) -> bytes:
    header = struct.pack("<4I", HOST[kind], HOST[f"{kind}_VERSION"], identity, len(content) // 4)
    return header + content + struct.pack("<I", zlib.crc32(header + content))


def image_size(content_size: int) -> int:
    return 4 * (HOST["HEADER_WORDS"] + 1) + content_size
