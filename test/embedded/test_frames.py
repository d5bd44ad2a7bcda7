"""The firmware's frame parser under the sanitisers, against the host's COBS library and zlib."""

import random
import struct
import subprocess

import numpy as np
import pytest

from spacecraft_mpc import load_scenario
from spacecraft_mpc.core import layout
from spacecraft_mpc.core.image import Refusal
from spacecraft_mpc.core.layout import Stage
from spacecraft_mpc.embedded.export import export
from spacecraft_mpc.embedded.exported import read_export
from spacecraft_mpc.embedded.frames import Frame, Kind, decode_frame
from spacecraft_mpc.flight.computer import Computer
from support.tools import ROOT, build_sanitised

ALONE, WHOLE = (struct.pack("<I", s) for s in (Stage.CONTROLLER_ALONE, Stage.WHOLE_LOOP))
INPUT = ALONE + bytes(layout.INPUT.itemsize)


@pytest.fixture(scope="module")
def board(tmp_path_factory):
    """GPD's state makes RESTORE longer than one COBS group."""
    folder = tmp_path_factory.mktemp("link")
    gpd = {"controller.solver": "gpd", "controller.max_iterations": 5}
    tables = export(load_scenario("all_constraints", gpd), folder).tables
    sources = [*folder.glob("*.c"), folder / "firmware/link.c", folder / "firmware/frame.c"]
    includes = [f"-I{folder}", f"-I{folder / 'firmware'}"]
    program = build_sanitised(
        folder / "fuzz", *includes, ROOT / "test/embedded/link_fuzzer.c", *sources
    )

    def send(*parts):
        data = b"".join(part if isinstance(part, bytes) else part.encode() for part in parts)
        output = subprocess.run([program], input=data, capture_output=True, check=True).stdout
        return [decode_frame(encoded) for encoded in output.split(b"\0") if encoded]

    send.tables, send.checksum = tables, struct.pack("<I", tables.checksum)
    send.memory, send.identity = tables.build.memory.itemsize, read_export(folder).identity
    send.restore = lambda sequence: Frame(
        Kind.RESTORE, sequence, send.checksum + bytes(send.memory)
    )
    return send


def test_a_step_is_taken_once_in_order_and_only_after_a_restore(board):
    inputs = np.zeros(1, layout.INPUT)
    inputs["reference_attitude"] = 1 << 24
    first, second, late = (Frame(Kind.RUN, at, ALONE + inputs.tobytes()) for at in (0, 1, 5))
    answers = board(second, board.restore(2**32 - 1), first, first, late, second, first)
    lost, result = Kind.OUT_OF_STEP, Kind.RESULT
    assert [a.kind for a in answers] == [lost, Kind.DONE, result, result, lost, result, lost]
    host = Computer(board.tables)
    one, two = (host.execute(Stage.CONTROLLER_ALONE, inputs).tobytes() for _ in range(2))
    assert one != two
    assert [answers[i].payload[8:].ljust(len(one), b"\0") for i in (2, 3, 5)] == [one, one, two]


def test_other_versions_get_the_boards_identity_and_other_tables_no_step(board):
    foreign = Frame(Kind.RESTORE, 2, bytes(4 + board.memory))
    answers = board(Frame(Kind.RUN, 1, INPUT, version=2), foreign, Frame(Kind.RUN, 3, INPUT))
    words = board.tables.build.tables.itemsize // 4 + 5
    checksums = board.tables.controller_checksum, board.tables.checksum
    assert answers == [
        Frame(Kind.IDENTITY, 1, struct.pack("<4I", *checksums, board.identity, words)),
        Frame(Kind.DONE, 2, struct.pack("<I", Refusal.OTHER_TABLES)),
        Frame(Kind.OUT_OF_STEP, 3),
    ]


def test_no_damaged_frame_is_acted_on_and_each_is_counted(board):
    rng, damaged = random.Random(0), []
    for _ in range(3000):
        data = bytearray(Frame(Kind.RUN, 1, rng.randbytes(len(INPUT))).encode())
        at = rng.randrange(1, len(data) - 1)
        data[at : at + rng.choice([0, 1, 1, 9])] = bytes(
            [data[at] ^ rng.randrange(1, 256) or 1]
        ) * (at % 3 + 1)
        damaged.append(bytes(data) + b"\0")
    damaged = [data for data in damaged if not any(map(decode_frame, data.split(b"\0")))]
    noise = [rng.randbytes(50_000), b"\xff" * 5000, b"\x01" * 5000]
    _, result = board(board.restore(0), *damaged, *noise, Frame(Kind.RUN, 1, INPUT))
    assert result.kind == Kind.RESULT
    assert struct.unpack("<I", result.payload[4:8])[0] >= len(damaged) > 2900


def test_sound_frames_of_any_content_and_length_do_no_harm(board):
    rng, frames = random.Random(1), []
    for sequence in range(0, 3000, 3):
        state = board.checksum + rng.randbytes(board.memory)
        offset = struct.pack("<I", rng.choice([rng.randrange(2000), 2**32 - rng.randrange(1, 99)]))
        frames += [
            Frame(Kind.RESTORE, sequence, state),
            Frame(
                Kind.RUN, sequence + 1, rng.choice([ALONE, WHOLE]) + rng.randbytes(len(INPUT) - 8)
            ),
            Frame(rng.randrange(7), sequence + 2, offset + rng.randbytes(4 * rng.randrange(60))),
        ]
    results = [answer for answer in board(*frames) if answer.kind == Kind.RESULT]
    assert len(results) >= 1000
    for result in results:
        assert np.abs(np.frombuffer(result.payload[8:40], "<i4")).max(initial=0) <= layout.ONE
