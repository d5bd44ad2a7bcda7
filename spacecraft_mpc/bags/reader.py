"""The serialised messages of any rosbag2: MCAP or SQLite, split, compressed or cut short.

The storage files say all that is needed, so metadata.yaml may be missing or out of date.
"""

import re
import shutil
import sqlite3
import struct
import sys
import tempfile
from collections.abc import Collection, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any

from rosbags.rosbag2.storage_mcap import McapReader
from rosbags.rosbag2.storage_sqlite3 import Sqlite3Reader

from ..errors import InputError

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

_STORAGE = re.compile(r".*\.(mcap|db3)(\.zstd)?")
_SET_BACK = 500_000_000  # ns
_MCAP_MAGIC = b"\x89MCAP0\r\n"
_MCAP_RECORD = struct.Struct("<BQ")
_MCAP_DATA_END = 0x0F
_MCAP_BARE_FOOTER = _MCAP_RECORD.pack(0x02, 20) + bytes(20) + _MCAP_MAGIC
_ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"


@dataclass
class Channel:
    type: str
    messages: list[tuple[int, bytes]] = field(default_factory=list)  # log time and CDR


@dataclass
class Bag:
    channels: dict[str, Channel] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    is_cut: bool = False  # its last file lost something
    is_jumbled: bool = False  # the recorder's clock was set back


def read_bag(path: Path, types: Collection[str]) -> Bag:
    """Every topic, with its messages in order of log time if its type is among `types`."""
    bag, files, failures = Bag(), _storage_files(path), []
    for file in files:
        noted = len(bag.notes)
        with tempfile.TemporaryDirectory(prefix="spacecraft_mpc_") as scratch:
            try:
                _read_file(file, Path(scratch), types, bag)
            except Exception as error:  # a damaged file surfaces as whatever its parser trips on
                failures.append(f"{file}: is not a readable bag: {error}")
                bag.notes.append(
                    f"{file.name} is cut short or damaged, and was passed over: {error}."
                )
        bag.is_cut = len(bag.notes) > noted
    if len(failures) == len(files):
        raise InputError(failures[0])
    for channel in bag.channels.values():
        bag.is_jumbled |= any(a - b > _SET_BACK for (a, _), (b, _) in pairwise(channel.messages))
        channel.messages.sort(key=lambda message: message[0])
    return bag


def _storage_files(path: Path) -> list[Path]:
    if not path.exists():
        raise InputError(f"{path}: no such file or folder")
    if path.is_file() and path.name != "metadata.yaml":
        return [path]
    folder = path if path.is_dir() else path.parent
    for candidate in (folder, folder / "bag"):
        files = [file for file in candidate.glob("*") if _STORAGE.fullmatch(file.name)]
        # rosbag2 leaves a decompressed copy beside a file that it has played.
        files = [file for file in files if file.with_name(file.name + ".zstd") not in files]
        if files:
            return sorted(files, key=lambda file: (len(file.name), file.name))
    raise InputError(f"{path}: is not a bag: it holds no .mcap or .db3 file")


def _read_file(file: Path, scratch: Path, types: Collection[str], bag: Bag) -> None:
    if _starts_with(file, _ZSTD_MAGIC):
        file = _unpacked(file, scratch)
    reader: Any
    if _starts_with(file, _MCAP_MAGIC):
        whole = _whole_mcap(file, scratch)
        bag.notes += ["The bag was cut short; its whole part was read."] * (whole != file)
        reader = McapReader(whole)
        read = reader.messages_scan
    elif _starts_with(file, b"SQLite format 3"):
        settled = _settled_sqlite(file, scratch)
        bag.is_jumbled |= _goes_back(settled)
        reader = Sqlite3Reader(settled)
        read = reader.messages
    else:
        raise ValueError(
            "it is neither MCAP nor SQLite" if file.stat().st_size else "it holds nothing whole"
        )

    reader.open()
    with closing(reader):
        for connection in reader.connections:
            bag.channels.setdefault(connection.topic, Channel(connection.msgtype))
        wanted = [connection for connection in reader.connections if connection.msgtype in types]
        for connection, log_time, data in read(wanted) if wanted else ():
            plain = zstd.decompress(data) if data[:4] == _ZSTD_MAGIC else bytes(data)
            bag.channels[connection.topic].messages.append((log_time, plain))


def _unpacked(file: Path, scratch: Path) -> Path:
    """A file that was cut short yields what it can."""
    copy = scratch / "unpacked"
    with zstd.open(file, "rb") as packed, copy.open("wb") as unpacked, suppress(EOFError):
        while block := packed.read1():
            unpacked.write(block)
    return copy


def _starts_with(file: Path, magic: bytes) -> bool:
    with file.open("rb") as stream:
        return stream.read(len(magic)) == magic


def _whole_mcap(file: Path, scratch: Path) -> Path:
    """The file itself or, if it was cut short, a copy of its whole records with a footer."""
    with file.open("rb") as stream:
        stream.seek(-len(_MCAP_MAGIC), 2)
        if stream.tell() and stream.read() == _MCAP_MAGIC:
            return file
    copy = scratch / "recovered.mcap"
    with copy.open("wb") as stream:
        stream.writelines([_MCAP_MAGIC, *_whole_records(file), _MCAP_BARE_FOOTER])
    return copy


def _whole_records(file: Path) -> Iterator[bytes]:
    size = file.stat().st_size
    with file.open("rb") as stream:
        stream.seek(len(_MCAP_MAGIC))
        while len(head := stream.read(_MCAP_RECORD.size)) == _MCAP_RECORD.size:
            opcode, length = _MCAP_RECORD.unpack(head)
            if opcode in (0, _MCAP_DATA_END) or stream.tell() + length > size:
                return
            yield head + stream.read(length)


def _goes_back(file: Path) -> bool:
    """Its reader sorts by time, which would hide this."""
    query = "SELECT max(step) FROM (SELECT lag(timestamp) OVER topic - timestamp AS step "
    query += "FROM messages WINDOW topic AS (PARTITION BY topic_id ORDER BY id))"
    with closing(sqlite3.connect(f"file:{file}?immutable=1", uri=True)) as database:
        with suppress(sqlite3.DatabaseError):  # the reader names the damage
            return bool((database.execute(query).fetchone()[0] or 0) > _SET_BACK)
        return False


def _settled_sqlite(file: Path, scratch: Path) -> Path:
    """A path that is safe in a URI, with any write-ahead log of a killed recorder applied."""
    settled, log = scratch / "bag.db3", file.with_name(file.name + "-wal")
    if not log.exists():
        settled.symlink_to(file.resolve())
        return settled
    shutil.copyfile(file, settled)
    shutil.copyfile(log, scratch / "bag.db3-wal")
    with closing(sqlite3.connect(settled)) as database:
        database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    return settled
