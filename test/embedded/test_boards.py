"""Firmware in the loop, under QEMU."""

import random
from contextlib import contextmanager

import numpy as np
import pytest

from spacecraft_mpc import InputError, load_scenario, simulate
from spacecraft_mpc.embedded.boards import BOARDS, check_choice
from spacecraft_mpc.embedded.emulator import boot
from spacecraft_mpc.embedded.export import export
from spacecraft_mpc.embedded.exported import read_export
from spacecraft_mpc.embedded.remote import connect, open_port, shake_hands
from spacecraft_mpc.embedded.toolchain import build_firmware
from spacecraft_mpc.embedded.upload import design_upload
from spacecraft_mpc.errors import FlightError
from spacecraft_mpc.flight.computer import Computer
from spacecraft_mpc.simulation.blocks import as_blocks
from spacecraft_mpc.simulation.flying import record
from spacecraft_mpc.simulation.loop import Loop
from support.tools import EVERY_BOARD, call, command, needs_boards

FAILURE = load_scenario("wheel_failure", {"simulation.duration": 12, "simulation.peer_timeout": 60})
ZONE = {"constraints.max_rpy": [2.5, 0.5, 1.0]}
WARM_GPD = load_scenario("all_constraints", {"controller.solver": "gpd", "simulation.duration": 15})
EVERYTHING = {
    "wheels": {"command": "speed", "time_constant": 0.3, "torque_at_max_speed": 1e-3},
    "sensors": {"delay": 2, "attitude_period": 1.0, "attitude_noise": 1e-4, "rate_noise": 1e-5},
    "initial.rate_deg": [3, 0, 1],
    "simulation": {"duration": 12, "peer_timeout": 60},
}


@contextmanager
def booted(scenario, folder, cpu="cortex-m3"):
    export(scenario, folder)
    with boot(BOARDS[cpu], build_firmware(folder, BOARDS[cpu])) as emulator:
        yield emulator


class BadCable:
    """A real port, behind a cable that corrupts, loses, repeats and splits what crosses it."""

    def __init__(self, port):
        self._port, self._rng = port, random.Random(0)
        self._sent, self._received, self._ready = [], b"", b""
        self.name, self.baudrate, self.in_waiting = port.name, port.baudrate, 0

    def _mangle(self, frame):
        at, roll = self._rng.randrange(len(frame)), self._rng.random()
        if roll < 0.05:
            return frame[:at] + bytes([frame[at] ^ 0x10]) + frame[at + 1 :]
        if roll < 0.1:
            return frame[: at * (roll < 0.075)]
        return frame * (2 if roll < 0.2 else 1)

    def write(self, frame):
        self._sent.append(frame)
        stale = self._rng.choice(self._sent) * (self._rng.random() < 0.1)
        data = stale + self._mangle(frame)
        self._port.write(data[:7])
        self._port.write(data[7:])

    def read(self, _):
        *frames, self._received = (
            self._received + self._port.read(self._port.in_waiting or not self._ready)
        ).split(b"\0")
        self._ready += b"".join(self._mangle(b"\0" + frame + b"\0") for frame in frames if frame)
        data, self._ready = self._ready[:11], self._ready[11:]
        return data


@pytest.mark.parametrize("cpu", EVERY_BOARD)
@pytest.mark.parametrize(
    "scenario",
    [
        FAILURE,
        FAILURE.replace(ZONE | {"controller.flight.failure_tables": True}),
        WARM_GPD,
        load_scenario("day_in_orbit", EVERYTHING),
    ],
    ids=["failure", "zone-and-failure-tables", "paper-gpd", "everything"],
)
def test_torques_equal_the_hosts_bit_for_bit(cpu, scenario):
    with connect(scenario, cpu) as board:
        samples, alone = list(Loop([scenario], board)), board.afresh()
        for sample in samples if not scenario.has_estimator else ():
            command = alone.control(sample.measured, sample.reference)
            assert np.array_equal(command.torque, sample.command.torque)
    flight = record(scenario, as_blocks(samples, 64))
    expected = simulate(scenario)
    assert np.array_equal(flight.torque, expected.torque)
    assert np.array_equal(flight.failed_wheels, expected.failed_wheels)
    assert board.link.ticks > 0
    assert board.link.counts.mismatches == 0


def fly_through(scenario, computer, events):
    """The torques. Each event is called after the step that is its key."""
    torques = []
    for step, sample in enumerate(Loop([scenario], computer)):
        torques.append(sample.command.torque)
        events.get(step, tuple)()
    return np.array(torques)


@needs_boards
@pytest.mark.parametrize(("cpu", "scenario"), [("cortex-m3", FAILURE), ("cortex-m0", WARM_GPD)])
def test_a_bad_cable_and_resets_are_counted_and_change_no_torque(cpu, scenario, tmp_path):
    scenario = scenario.replace({"simulation.peer_timeout": 60})
    with booted(scenario, tmp_path, cpu) as emulator, open_port(emulator.port, 115_200) as port:
        board = shake_hands(scenario, BadCable(port))
        torques = fly_through(scenario, board, dict.fromkeys(range(5, 99, 12), emulator.reset))
    assert np.array_equal(torques, fly_through(scenario, None, {}))
    counts = vars(board.link.counts)
    assert counts.pop("mismatches") == 0
    assert all(counts.values()), counts


@pytest.mark.parametrize("cpu", EVERY_BOARD)
def test_an_upload_crosses_the_link_between_steps_and_outlives_a_reset(cpu, tmp_path):
    with booted(FAILURE, tmp_path, cpu) as emulator, open_port(emulator.port, 115_200) as port:
        changed = FAILURE.replace({"wheels.max_torque": 1e-3, "spacecraft.inertia": [0.2] * 3})
        uploaded = Computer(design_upload(changed, read_export(tmp_path)).tables)
        board = shake_hands(FAILURE, BadCable(port) if cpu == "cortex-m3" else port)
        events = dict.fromkeys(range(30), lambda: board.stage(uploaded))
        events |= {5: emulator.reset, 30: lambda: board.activate(uploaded), 40: emulator.reset}
        torques, host = fly_through(FAILURE, board, events), Computer(board.flashed)
    assert np.array_equal(
        torques, fly_through(FAILURE, host, {30: lambda: host.activate(uploaded)})
    )
    assert np.abs(torques[30]).max() > 1.8e-3 > 1e-3 >= np.abs(torques[31:]).max()
    assert (board.link.counts.board_resets >= 2, board.link.counts.mismatches) == (True, 0)


@needs_boards
def test_a_board_with_no_ram_for_uploads_still_flies_and_says_so(tmp_path):
    scenario = FAILURE.replace({"controller.flight.failure_tables": True})
    with connect(scenario, "cortex-m0") as board:
        assert next(iter(Loop([scenario], board))).command.torque.any()
        with pytest.raises(InputError, match="no room for an upload"):
            board.activate(board.on_host())
    export(scenario, tmp_path)
    assert "no room" in call("make", "-C", tmp_path / "firmware", "BOARD=microbit", "CPU=cortex-m0")


@needs_boards
def test_a_serial_port_flies_on_ros_and_other_tables_are_refused(tmp_path, cli):
    pytest.importorskip("rclpy", reason="needs ROS 2")
    with booted(FAILURE, tmp_path / "export") as emulator:
        arguments = [
            "run",
            tmp_path / "export/scenario.yaml",
            "--controller",
            f"serial:{emulator.port}",
        ]
        flown = command(*arguments, "--out", tmp_path / "run")
        refused = command(
            *arguments, "--set", "wheels.max_torque=1e-3", "--out", tmp_path / "other"
        )
    assert flown.returncode == 0, flown.stderr
    assert cli("replay", tmp_path / "run")[0] == 0
    assert refused.returncode == 2
    assert "built for other tables" in refused.stderr


@needs_boards
def test_a_board_that_goes_away_is_an_error_and_never_a_torque(tmp_path):
    with booted(FAILURE, tmp_path) as emulator:
        port = open_port(emulator.port, 115_200)
        loop = iter(Loop([FAILURE], shake_hands(FAILURE, port)))
        next(loop)
    with port, pytest.raises(FlightError, match=r"broken|does not answer"):
        next(loop)


def test_a_missing_tool_is_named_with_the_command_that_installs_it(monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(InputError, match=r"arm-none-eabi-gcc .* apt install gcc-arm-none-eabi"):
        check_choice("cortex-m3", FAILURE)
