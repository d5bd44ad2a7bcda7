"""The host's end of the serial link: one answer for each request, or an error."""

import random
import time
from dataclasses import dataclass
from typing import Any

from ..errors import FlightError, InputError
from .frames import Frame, Kind, decode_frame

_HANDSHAKE_TIME = 10.0  # s; some boards reboot when their port is opened
_LONGEST_ATTEMPT = 0.25  # s, beyond the time on the wire
_MAX_FRAME = 8192
_BITS_PER_BYTE = 10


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
        self._refused_by_board = 0
        self.counts = LinkCounts()
        self.ticks = 0  # of the board's timer, in the last step
        try:
            identity = self.exchange(Kind.HELLO, b"", _HANDSHAKE_TIME)
        except FlightError as error:
            raise InputError(f"{error}; is the exported firmware running there?") from error
        self.version, self.identity = identity.version, identity.payload

    def refusal(self, cause: str) -> InputError:
        return InputError(f"the firmware on {self._port.name} {cause}; export and flash it again")

    def failure(self, cause: str) -> FlightError:
        return FlightError(f"the board on {self._port.name} {cause}")

    def note_refused(self, count: int) -> None:
        """The board's own count of corrupt frames, which starts again when it resets."""
        self.counts.corrupt_frames += max(count - self._refused_by_board, 0)
        self._refused_by_board = count

    def exchange(self, kind: Kind, payload: bytes, patience: float = 0.0) -> Frame:
        """Send a frame until its answer comes. The board acts on it only once."""
        self._sequence = (self._sequence + 1) % 2**32
        request = Frame(kind, self._sequence, payload).encode()
        on_wire = len(request) * _BITS_PER_BYTE / self._port.baudrate
        deadline = time.monotonic() + max(patience, self._patience) + on_wire
        try:
            while time.monotonic() < deadline:
                self._port.write(request)
                wait = min(_LONGEST_ATTEMPT, self._patience / 3) + 2.0 * on_wire
                if reply := self._await_reply(time.monotonic() + wait):
                    return reply
                self.counts.timeouts += kind != Kind.HELLO
        except OSError as error:
            raise FlightError(f"the link on {self._port.name} is broken: {error}") from error
        raise self.failure("does not answer")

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
