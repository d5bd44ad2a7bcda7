"""The simulator node: `wheel_torques` in, the sensors out. It exits when the scenario ends."""

import os
import sys
import time
from contextlib import suppress
from functools import partial
from typing import Any

from rclpy.node import Node
from rosgraph_msgs.msg import Clock

from ...errors import FlightError
from ...messages import topics
from ...messages.decoding import decode_joints, nanoseconds
from ...messages.mounting import Mounting
from ...model.signals import NANOSECONDS, State, is_sample_due, stamp_of
from ...model.vectors import Array
from ...plant import Plant
from ..io.encoding import (
    encode_attitude,
    encode_field,
    encode_gyro,
    encode_joints,
    encode_sample,
    time_message,
)
from ..io.isolation import Isolation, sensor_owners
from ..io.parameters import declare_option, declare_scenario
from ..process import (
    ANY_PUBLISHER,
    QUEUE_DEPTH,
    Finished,
    advertise,
    run_node,
    steady_timer,
    subscribe,
)
from ..starting.network import stay_on_localhost

_REPEAT_PERIOD = 0.1  # s
_START_ALLOWANCE = 30.0  # s, on top of the peer timeout; a bridge may have firmware to build
_WALL_START_GRACE = 3.0  # s to wait for a governor, once a controller is there
_RECORDER_LEAD = QUEUE_DEPTH // 2  # steps by which the recorder may trail
_COMMAND_LIFETIME = 3  # periods
_CLOCK_STEP = NANOSECONDS // 50


class SimulatorNode(Node):
    def __init__(self) -> None:
        super().__init__("simulator")
        self.has_recorder = declare_option(self, "await_recorder", False, "Lose it no message.")
        self._prints = declare_option(self, "print_progress", False, "Print the step on stdout.")
        self.scenario = declare_scenario(self)
        self.step = 0
        self.recorded = -1  # the stamp up to which the recorder has everything
        self.sent: dict[str, Any] = {}  # the present step's messages
        self._is_alone = False
        self._plant = Plant([self.scenario])
        self._mounting = Mounting(self.scenario)
        owners = sensor_owners(self.scenario, self.get_name())
        owners = {topic: owner for topic, owner in owners.items() if owner == self.get_name()}
        self.isolation = Isolation(self, owners, is_simulator=True)
        lockstep = self.scenario["simulation.clock"] == "lockstep"
        names = (
            [topics.GYRO, topics.STAR_TRACKER] if self.scenario.has_estimator else [topics.ATTITUDE]
        )
        names += [topics.WHEEL_SPEEDS, topics.TRUE_ATTITUDE, topics.TRUE_WHEELS]
        self.torquers = self.scenario.torquer_names
        names += [topics.MAGNETIC_FIELD] * bool(self.torquers)
        self._outputs = {name: advertise(self, name) for name in names + [topics.CLOCK] * lockstep}
        self._driver = _Lockstep(self) if lockstep else _WallTime(self)
        field = "velocity" if self.scenario.takes_speeds else "effort"
        self._listen(topics.WHEEL_TORQUES, field, self.scenario.wheel_names)
        if self.torquers:
            self._listen(topics.DIPOLES, "effort", self.torquers)
        subscribe(self, topics.RECORDED, self._on_recorded, ANY_PUBLISHER)
        if self._prints:
            steady_timer(self, _REPEAT_PERIOD, self._print_step)

    @property
    def stamp(self) -> int:
        """The present step's time since the start."""
        return stamp_of(self.step, self.scenario.period)

    def stop(self) -> None:
        if self._prints:
            self._print_step()

    def _print_step(self) -> None:
        with suppress(BrokenPipeError):  # whoever was reading has gone, and will stop us
            os.write(sys.stdout.fileno(), b"%d\n" % self.step)

    def has_publisher(self, topic: str) -> bool:
        return bool(self.count_publishers(self.resolve_topic_name(topic)))

    def measure(self, stamp: int) -> None:
        measured, names = self._plant.measure(), self.scenario.wheel_names
        seen = State(
            *self._mounting.to_imu(measured.attitude, measured.rate), measured.wheel_speeds
        )
        self.sent, self._is_alone = {}, self.isolation.holds()
        if topics.CLOCK in self._outputs:
            self._send(topics.CLOCK, Clock(clock=time_message(stamp)))
        if measured.field is not None:
            field = self._mounting.imu_vector(measured.field)
            self._send(topics.MAGNETIC_FIELD, encode_field(stamp, field))
        self._send(topics.WHEEL_SPEEDS, encode_joints(stamp, names, velocity=measured.wheel_speeds))
        if topics.ATTITUDE in self._outputs:
            self._send(topics.ATTITUDE, encode_attitude(stamp, seen))
            return
        if is_sample_due(self.step, self.scenario.period, self.scenario["sensors.attitude_period"]):
            self._send(topics.STAR_TRACKER, encode_sample(stamp, measured.attitude))
        self._send(topics.GYRO, encode_gyro(stamp, seen))

    def fly(self, stamp: int, commands: dict[str, Array]) -> None:
        """Apply the present step's commands, by topic."""
        truth, time = self._plant.state, self.stamp / NANOSECONDS
        wheels, dipoles = commands[topics.WHEEL_TORQUES], commands.get(topics.DIPOLES)
        torque = self._plant.step(wheels, time, self.scenario.period, dipoles)
        self._truth = (stamp, truth, torque)

    def tell_truth(self) -> None:
        """Publish what truly happened in the step last flown."""
        (stamp, truth, torque), names = self._truth, self.scenario.wheel_names
        self._outputs[topics.TRUE_ATTITUDE].publish(encode_attitude(stamp, truth))
        wheels = encode_joints(stamp, names, velocity=truth.wheel_speeds, effort=torque)
        self._outputs[topics.TRUE_WHEELS].publish(wheels)

    def next_step(self) -> None:
        if self.step == self.scenario.steps:
            raise Finished
        self.step += 1

    def repeat(self) -> None:
        for topic, message in self.sent.items() if self.isolation.holds() else ():
            self._outputs[topic].publish(message)

    def _send(self, topic: str, message: Any) -> None:
        self.sent[topic] = message
        if self._is_alone:
            self._outputs[topic].publish(message)

    def _listen(self, topic: str, field: str, names: list[str]) -> None:
        def receive(message: Any) -> None:
            try:
                command = decode_joints(message, field, names)
            except ValueError as error:
                self.get_logger().warning(f"ignored a command: {error}", throttle_duration_sec=5.0)
                return
            self._driver.on_command(topic, nanoseconds(message.header.stamp), command)

        subscribe(self, topic, receive, ANY_PUBLISHER)

    def _on_recorded(self, message: Any) -> None:
        self.recorded = nanoseconds(message.stamp)
        self._driver.on_recorded()


class _Lockstep:
    """Moves on only when the step is answered, and repeats the step until it is."""

    def __init__(self, node: SimulatorNode) -> None:
        self._node = node
        self._flown = False
        self._commands: dict[str, Array] = {}  # of the present step
        self._since = time.monotonic()
        self._peers = {"estimator": topics.ATTITUDE} if node.scenario.has_estimator else {}
        self._peers |= {"governor": topics.REFERENCE}
        self._heard_at: dict[str, float] = {}
        steady_timer(node, _REPEAT_PERIOD, self._prod)

    def on_command(self, topic: str, stamp: int, command: Array) -> None:
        if stamp == self._node.stamp and self._node.sent and not self._flown:
            self._commands[topic] = command
        if len(self._commands) == 1 + bool(self._node.torquers):
            self._node.fly(stamp, self._commands)
            self._flown, self._commands = True, {}
            try:
                self.on_recorded()
            finally:
                self._node.tell_truth()  # last, while the governor is already at work

    def on_recorded(self) -> None:
        node = self._node
        # The first step proves that the recorder hears every topic; the last, that it is done.
        lead = 0 if node.step in (0, node.scenario.steps) else _RECORDER_LEAD
        needed = stamp_of(max(node.step - lead, 0), node.scenario.period)
        if self._flown and (not node.has_recorder or node.recorded >= needed):
            node.next_step()
            self._flown, self._since = False, time.monotonic()
            node.measure(node.stamp)

    def _prod(self) -> None:
        node, waited = self._node, time.monotonic() - self._since
        node.isolation.holds()
        timeout = node.scenario["simulation.peer_timeout"] + _START_ALLOWANCE * (node.step == 0)
        if waited > timeout:
            raise FlightError(
                f"the {self._silent_peer(timeout)} has not answered for {timeout:g} s, "
                f"at t = {node.stamp / NANOSECONDS:g} s"
            )
        if waited > 0.5 * timeout and not self._heard_at:
            self._heard_at = dict.fromkeys(self._peers, 0.0)
            for peer, topic in self._peers.items():
                subscribe(node, topic, partial(self._hear, peer), ANY_PUBLISHER, raw=True)
        if not node.sent and node.has_publisher(topics.WHEEL_TORQUES):
            node.measure(node.stamp)
        elif waited > _REPEAT_PERIOD:
            node.repeat()
            if self._flown:
                node.tell_truth()

    def _hear(self, peer: str, _: bytes) -> None:
        self._heard_at[peer] = time.monotonic()

    def _silent_peer(self, timeout: float) -> str:
        if self._flown:
            return "recorder"
        lately = time.monotonic() - 0.5 * timeout
        silent = [peer for peer, at in self._heard_at.items() if at < lately and self._node.sent]
        return silent[0] if silent else "controller"


class _WallTime:
    """Steps once a period, on the latest command. An old torque lapses, but a speed holds."""

    def __init__(self, node: SimulatorNode) -> None:
        self._node = node
        self._start = self._offset = 0  # on the steady clock, and from that to the system's
        self._stamp = 0
        at_rest = node.scenario.array("initial.wheel_speeds")[:, None] * node.scenario.takes_speeds
        self._latest = {topics.WHEEL_TORQUES: (0, at_rest)}  # each command, with its stamp
        self._created_at = self._alone_at = time.monotonic()
        self._timer = steady_timer(node, _REPEAT_PERIOD, self._await_peers)

    def on_command(self, topic: str, stamp: int, command: Array) -> None:
        newest, (last, _) = time.time_ns() + self._lifetime, self._latest.get(topic, (0, None))
        if stamp <= newest and (stamp >= last or last > newest):  # or a clock was set
            self._latest[topic] = stamp, command

    def on_recorded(self) -> None:
        """Real time waits for no recorder."""

    @property
    def _lifetime(self) -> int:
        return stamp_of(_COMMAND_LIFETIME, self._node.scenario.period)

    def _await_peers(self) -> None:
        node, now = self._node, time.monotonic()
        if not node.isolation.holds():
            return
        if not node.has_publisher(topics.WHEEL_TORQUES) or (
            node.has_recorder and node.recorded < 0
        ):
            self._alone_at = now
        complete = self._alone_at < now and node.has_publisher(topics.REFERENCE)
        waited = now - self._alone_at
        overdue = now - self._created_at > node.scenario["simulation.peer_timeout"]
        if (complete and waited > 5 * _REPEAT_PERIOD) or waited > _WALL_START_GRACE or overdue:
            self._begin()

    def _begin(self) -> None:
        self._timer.cancel()
        self._start = time.monotonic_ns()
        self._timer = steady_timer(self._node, self._node.scenario.period, self._tick)
        self._measure()

    def _since_step(self) -> int:
        return time.monotonic_ns() - self._start - self._node.stamp

    def _measure(self) -> None:
        """Stamps are whole periods apart, until the system's clock is set."""
        offset = time.time_ns() - time.monotonic_ns()
        self._offset = offset if abs(offset - self._offset) > _CLOCK_STEP else self._offset
        self._stamp = self._offset + self._start + self._node.stamp
        self._node.measure(self._stamp)

    def _standing(self, topic: str) -> Array:
        stamp, command = self._latest[topic]
        holds = topic == topics.WHEEL_TORQUES and self._node.scenario.takes_speeds
        return command * (holds or abs(self._stamp - stamp) < self._lifetime)

    def _tick(self) -> None:
        node = self._node
        # A late timer leaves several steps to take. One that is a hair early still takes one.
        while self._since_step() > 0.9 * node.scenario.period * NANOSECONDS:
            node.fly(self._stamp, {topic: self._standing(topic) for topic in self._latest})
            node.tell_truth()
            node.next_step()
            self._measure()


def main() -> int:
    stay_on_localhost()  # simulated sensors must not reach a real controller on the subnet
    return run_node("simulator", SimulatorNode)


if __name__ == "__main__":
    sys.exit(main())
