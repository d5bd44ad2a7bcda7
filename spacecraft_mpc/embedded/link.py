"""The host's end of the serial link: one answer for each step, or an error."""

import random
import struct
import time
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core import layout
from ..core.tables import Tables
from ..errors import FlightError, InputError
from ..model.vectors import Array
from .frames import PROTOCOL_VERSION, Frame, Kind, decode_frame
from .payloads import PAYLOADS

_HANDSHAKE_TIME = 10.0  # s; some boards reboot when their port is opened
_LONGEST_ATTEMPT = 0.25  # s, beyond the time on the wire
_MAX_FRAME = 8192
_BITS_PER_BYTE = 10
_RESULT_TRAILER = struct.Struct("<II")  # timer ticks, and frames that the board refused


@dataclass
class LinkCounts:
    corrupt_frames: int = 0  # in either direction
    repeated_frames: int = 0
    timeouts: int = 0
    board_resets: int = 0
    mismatches: int = 0  # results that differ from the host's own


class Link:
    """`port` is an open pyserial port. An exchange gives up after `patience` seconds."""

    def __init__(self, port: Any, patience: float) -> None:
        self._port, self._patience = port, patience
        self._sequence = random.SystemRandom().getrandbits(32)  # unlike any earlier connection's
        self._received = bytearray()
        self._in_step = False
        self._refused_by_board = 0
        self.counts = LinkCounts()
        self.ticks = 0  # of the board's timer, in the last step
        self.version = PROTOCOL_VERSION
        try:
            identity = self._exchange(Kind.HELLO, b"", time.monotonic() + _HANDSHAKE_TIME)
        except FlightError as error:
            raise InputError(f"{error}; is the exported firmware running there?") from error
        if identity.version not in PAYLOADS:
            raise self.refusal(f"speaks protocol version {identity.version}, not {self.version}")
        self.version, self._identity = identity.version, identity.payload
        self._payloads = PAYLOADS[self.version]

    @property
    def checksum(self) -> int:
        """Of the controller's tables on the board."""
        return int.from_bytes(self._identity[:4], "little")

    @property
    def loop_checksum(self) -> int | None:
        """Of its other tables; None if the firmware is the controller alone."""
        return int.from_bytes(self._identity[4:], "little") if self._identity[4:] else None

    def refusal(self, cause: str) -> InputError:
        return InputError(f"the firmware on {self._port.name} {cause}; export and flash it again")

    def differs(self, theirs: Array, ours: Array) -> bool:
        """Whether two outputs differ, as far as this version carries them."""
        size = self._payloads.output_bytes
        return theirs.tobytes()[:size] != ours.tobytes()[:size]

    def invalidate(self) -> None:
        """The board's state is no longer the host's."""
        self._in_step = False

    def step(self, kind: Kind, tables: Tables, memories: Array, inputs: Array) -> Array:
        """The board's output. The memory is sent only if the board has lost its own."""
        deadline, size = time.monotonic() + self._patience, self._payloads.output_bytes
        restores = 0
        while True:
            if not self._in_step:
                memory = self._identity[:4] + self._payloads.memory(tables, memories)
                restored = self._exchange(Kind.RESTORE, memory, deadline)
                if restored.kind == Kind.IDENTITY and restored.payload != self._identity:
                    raise self.refusal("was replaced by one for other tables")
                deadline += len(memory) * _BITS_PER_BYTE / self._port.baudrate * (not restores)
                restores += 1
            self._in_step = False  # until the answer is in hand
            reply = self._exchange(kind, self._payloads.input(inputs), deadline)
            if reply.kind == Kind.RESULT and len(reply.payload) == size + _RESULT_TRAILER.size:
                self._in_step = True
                self.ticks, refused = _RESULT_TRAILER.unpack_from(reply.payload, size)
                self.counts.corrupt_frames += max(refused - self._refused_by_board, 0)
                self._refused_by_board = refused
                output = reply.payload[:size].ljust(layout.OUTPUT.itemsize, b"\0")
                return np.frombuffer(output, layout.OUTPUT)
            self.counts.board_resets += 1
            self._refused_by_board = 0

    def _exchange(self, kind: Kind, payload: bytes, deadline: float) -> Frame:
        """Send a frame until its answer comes. The board acts on it only once."""
        self._sequence = (self._sequence + 1) % 2**32
        request = Frame(kind, self._sequence, payload, self.version).encode()
        on_wire = 2 * len(request) * _BITS_PER_BYTE / self._port.baudrate
        try:
            while time.monotonic() < deadline:
                self._port.write(request)
                wait = min(_LONGEST_ATTEMPT, self._patience / 3) + on_wire
                if reply := self._await_reply(time.monotonic() + wait):
                    return reply
                self.counts.timeouts += kind != Kind.HELLO
        except OSError as error:
            raise FlightError(f"the link on {self._port.name} is broken: {error}") from error
        raise FlightError(f"the board on {self._port.name} does not answer")

    def _await_reply(self, deadline: float) -> Frame | None:
        while time.monotonic() < deadline:
            encoded, delimiter, rest = self._received.partition(b"\0")
            if not delimiter:
                del self._received[:-_MAX_FRAME]
                self._received += self._port.read(self._port.in_waiting or 1)
                continue
            self._received = rest
            frame = decode_frame(bytes(encoded))
            if frame and frame.sequence == self._sequence and frame.kind >= Kind.IDENTITY:
                return frame
            if frame:
                self.counts.repeated_frames += frame.kind != Kind.IDENTITY
            elif encoded:
                self.counts.corrupt_frames += 1
        return None
