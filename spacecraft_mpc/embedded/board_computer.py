"""The core on a board. The host steps a copy too, to restore one that resets."""

import struct
from typing import NamedTuple

import numpy as np

from ..core import layout
from ..core.image import Refusal, upload_image
from ..core.layout import Stage
from ..core.tables import Tables
from ..errors import FlightError, InputError
from ..flight.computer import Computer
from ..model.vectors import Array
from .frames import Frame, Kind
from .link import Link

_PART_BYTES = 192  # of an upload in one frame: 17 ms at 115200 baud
_ATTEMPTS = 8  # at a step or an upload, each after the board has lost its place
_LOAD_TIME = 2.0  # s that a slow board may take to check an upload
_WORD = struct.Struct("<I")
_RESULT_HEADER = struct.Struct("<II")  # timer ticks, and frames that the board refused


class Identity(NamedTuple):
    controller_checksum: int
    checksum: int  # of all the tables in its flash
    export: int
    upload_words: int  # 0 if it has no room for one

    @classmethod
    def of(cls, link: Link) -> "Identity":
        return cls(*struct.unpack("<4I", link.identity[:16].ljust(16, b"\0")))


class BoardComputer(Computer):
    """`flashed` is the tables in the board's flash. The commands are the board's."""

    def __init__(self, link: Link, flashed: Tables) -> None:
        super().__init__(flashed)
        self.link, self.flashed, self._identity = link, flashed, Identity.of(link)
        self._is_in_step = False  # whether the board's memory is the host's
        self._staged: tuple[Tables, bytes, int] | None = None  # with their image, and bytes sent

    @property
    def has_governor(self) -> bool:
        """Whether it has the very one of these tables."""
        return self._identity.checksum == self.flashed.checksum

    def afresh(self) -> "BoardComputer":
        return BoardComputer(self.link, self.flashed)

    def on_host(self) -> Computer:
        return Computer(self.tables)

    def resume(self, failed_wheels: int = 0, torque: Array | float = 0.0) -> None:
        super().resume(failed_wheels, torque)
        self._is_in_step = False

    def execute(self, stages: Stage, inputs: Array) -> Array:
        request = _WORD.pack(stages.value) + _shortened(layout.serialise(inputs))
        result = self._in_step(Kind.RUN, request).payload
        self.link.ticks, refused = _RESULT_HEADER.unpack_from(result)
        self.link.note_refused(refused)
        theirs = result[_RESULT_HEADER.size :].ljust(layout.OUTPUT.itemsize, b"\0")
        self.link.counts.mismatches += theirs != layout.serialise(super().execute(stages, inputs))
        return np.frombuffer(theirs, layout.canonical(layout.OUTPUT), 1).astype(layout.OUTPUT)

    def check_uploads(self) -> None:
        if not self._identity.upload_words:
            raise InputError("the board's firmware was built with no room for an upload")
        if not self.has_governor:
            raise self.link.refusal("has another governor than this scenario's, so takes no upload")

    def stage(self, other: Computer) -> bool:
        """Send one more part of another's tables, between two steps. True once all are there."""
        if not self._staged or self._staged[0] is not other.tables:
            self._staged = other.tables, self._image(other.tables), 0
        _, image, sent = self._staged
        if sent < len(image):
            resets = self.link.counts.board_resets
            self._in_step(Kind.PART, _part(image, sent))
            sent = sent + _PART_BYTES if self.link.counts.board_resets == resets else 0
            self._staged = other.tables, image, sent
        return sent >= len(image)

    def activate(self, other: Computer) -> None:
        """Raises InputError, with the old tables in use, if the board does not take the new."""
        self.check_uploads()
        if other.tables.scales != self.flashed.scales:
            raise InputError("the new tables were made for other full scales than the board's")
        try:
            refusal = self._upload(other)
        except FlightError as error:
            raise InputError(str(error)) from error
        if refusal:
            raise InputError(f"the board refused the upload: {_words(refusal)}")
        super().activate(other)

    def _upload(self, other: Computer) -> int:
        """A reset of the board on the way leaves it with a damaged one."""
        for _ in range(_ATTEMPTS):
            for _ in range(_ATTEMPTS * len(self._image(other.tables)) // _PART_BYTES):
                if self.stage(other):
                    break
            self._staged = None
            refusal = _refusal(self._in_step(Kind.LOAD, b"", _LOAD_TIME))
            if refusal not in (Refusal.DAMAGED, Refusal.WRONG_SIZE):
                break
        return refusal

    def _in_step(self, kind: Kind, payload: bytes, patience: float = 0.0) -> Frame:
        """An exchange with a board that has the host's tables and memory, or first gets them."""
        for _ in range(_ATTEMPTS):
            is_ready, self._is_in_step = self._is_in_step or self._restore(), False
            if is_ready:
                reply = self.link.exchange(kind, payload, patience)
                if reply.kind == (Kind.RESULT if kind is Kind.RUN else Kind.DONE):
                    self._is_in_step = True
                    return reply
            self.link.counts.board_resets += 1
        raise self.link.failure("keeps losing its place")

    def _restore(self) -> bool:
        """A board that has reset has lost its upload too."""
        checksum = self._identity.checksum if self.tables is self.flashed else self.tables.checksum
        memory = layout.serialise(layout.refit(self.memories, self.flashed.build.memory))
        request = _WORD.pack(checksum) + _shortened(memory)
        reply = self.link.exchange(Kind.RESTORE, request)
        if _refusal(reply) == Refusal.OTHER_TABLES:
            image, self._staged = self._image(self.tables), None
            for start in range(0, len(image), _PART_BYTES):
                self.link.exchange(Kind.PART, _part(image, start))
            if _refusal(self.link.exchange(Kind.LOAD, b"", _LOAD_TIME)) == Refusal.OTHER_EXPORT:
                raise self.link.refusal("was replaced by one for other tables")
            reply = self.link.exchange(Kind.RESTORE, request)
        return reply.kind == Kind.DONE and not _refusal(reply)

    def _image(self, tables: Tables) -> bytes:
        return upload_image(tables, self.flashed.build, self._identity.export)


def _part(image: bytes, start: int) -> bytes:
    return _WORD.pack(start // 4) + image[start : start + _PART_BYTES]


def _refusal(reply: Frame) -> int:
    return int.from_bytes(reply.payload[:4], "little") if reply.kind == Kind.DONE else 0


def _words(refusal: int) -> str:
    names = {known.value: known.name.lower().replace("_", " ") for known in Refusal}
    return names.get(refusal, f"reason {refusal}")


def _shortened(words: bytes) -> bytes:
    """The board fills up with zeros, so that what is not in use takes no time on the wire."""
    return words[: -(-len(words.rstrip(b"\0")) // 4) * 4]
