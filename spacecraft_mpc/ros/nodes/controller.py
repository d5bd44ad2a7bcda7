"""The controller node: the sensors and `reference` in, `wheel_torques` out."""

import sys
import time
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from rclpy.duration import Duration
from rclpy.lifecycle import LifecycleNode, TransitionCallbackReturn
from std_msgs.msg import String

from ...core import stored
from ...core.status import Status, flag_names, flag_words
from ...errors import FlightError
from ...flight.assembly import host_arithmetic
from ...flight.controller import Arithmetic, Controller
from ...messages import topics
from ...messages.lockstep import Turn
from ...messages.pacing import Pacer
from ...messages.reports import ControllerReport
from ...model.spacecraft import Spacecraft, wheel_numbers
from ...model.vectors import Array
from ...scenario import Scenario
from ..diagnostics import Diagnostics, Health
from ..encoding import encode_joints, encode_report
from ..feed import Feed, measured_state
from ..parameters import declare_option, declare_scenario, on_scenario_change
from ..process import KEPT, advertise, run_node

_INPUTS = (topics.REFERENCE, topics.WHEEL_SPEEDS, topics.ATTITUDE)
_ERRORS = Status.WHEEL_FAILED | Status.UNDERACTUATED | Status.DRIVES_IN_DOUBT | Status.INVALID_INPUT
_AGE_SMOOTHING = 0.1
_TOLERATED_AGE = 0.75  # periods beyond the declared delay


class ControllerNode(LifecycleNode):
    """Active from the start unless `autostart` is false. While inactive, its torque is zero."""

    def __init__(self) -> None:
        super().__init__("controller")
        self.declare_options()
        autostart = declare_option(self, "autostart", True, "Configure and activate at the start.")
        self._initial = self._scenario = declare_scenario(self, live=True)
        self._changes: dict[str, Any] = {}
        self._controller = Controller(self.create_arithmetic(self._scenario))
        self._tables_publisher = advertise(self, topics.TABLES, KEPT)
        self._publish_tables()
        self._active = False
        self._report = ControllerReport()
        self._stamp: int | None = None  # of the last torque
        self._torque_message: Any = None
        self._answered_at = 0.0
        self._synchronous = False  # whether both sensors have been sharing their stamps
        self._held_speeds: Array | None = None  # as last commanded, for drives that take speeds
        self._age: float | None = None  # of the attitude in periods, smoothed; in real time only
        self._flags = 0
        self._fault = ""

        self._torque_publisher = advertise(self, topics.WHEEL_TORQUES)
        self._report_publisher = advertise(self, topics.CONTROLLER_STATUS, KEPT)
        self._feed = Feed(self, self._scenario, _INPUTS, self._on_input)
        self._pacer = Pacer(self._feed.period)
        self.diagnostics = Diagnostics(self, self._feed, self.describe)
        self.create_timer(self._scenario.period / 4, self._watch)
        on_scenario_change(self, self.change)
        if autostart:
            self.trigger_configure()
            self.trigger_activate()

    def declare_options(self) -> None:
        """For a subclass to declare parameters of its own."""

    def create_arithmetic(self, scenario: Scenario) -> Arithmetic:
        return host_arithmetic(scenario)

    def _publish_tables(self) -> None:
        """With these in a bag, its replay needs no design in floating point."""
        self._tables_name = ""
        if tables := self._controller.arithmetic.tables:
            text = stored.to_json(tables)
            self._tables_publisher.publish(String(data=text))
            self._tables_name = stored.name_of(text)

    def change(self, overrides: dict[str, Any]) -> None:
        """Callbacks never overlap, so the new tables take over between two steps."""
        scenario = self._scenario.replace(overrides)
        if self._scenario.differences(scenario):
            self._controller.swap(self.create_arithmetic(scenario))
            self._publish_tables()
            self._scenario, self._changes = scenario, self._initial.differences(scenario)

    def on_activate(self, state: Any) -> TransitionCallbackReturn:
        """Every wheel gets a fresh chance, so this is also how a failure is cleared."""
        self._report = replace(self._report, controlling=False, failed_wheels=0)
        self._active = True
        return super().on_activate(state)

    def on_deactivate(self, state: Any) -> TransitionCallbackReturn:
        self._halt()
        return super().on_deactivate(state)

    def on_shutdown(self, state: Any) -> TransitionCallbackReturn:
        self._halt()
        return super().on_shutdown(state)

    def stop(self) -> None:
        self._halt()
        with suppress(NotImplementedError):
            self._torque_publisher.wait_for_all_acked(Duration(seconds=0.2))

    def _halt(self) -> None:
        was_active, self._active = self._active, False
        if was_active and self._stamp is not None:
            self._idle(self._feed.now() if self._feed.real_time else self._stamp)

    def _on_input(self, topic: str) -> None:
        feed = self._feed
        while feed.lockstep.ready:
            step = feed.lockstep.ready.popleft()
            if step.turn is Turn.FIRST:
                self._start_over()
            if step.turn is Turn.REPEAT and self._stamp == step.stamp:
                self._repeat(step.stamp)
            elif self._active:
                stamps = dict.fromkeys(_INPUTS, step.stamp)
                self._control(stamps, step.values, resumed=step.turn is not Turn.NEXT)
            else:
                self._idle(step.stamp)  # a silent controller would hold up the simulation

        if feed.real_time and topic != topics.REFERENCE and not feed.unheard():
            stamp = feed.latest[topics.ATTITUDE].stamp
            paired = stamp == feed.latest[topics.WHEEL_SPEEDS].stamp
            # Sensors that share stamps are awaited together; otherwise the attitude leads.
            complete = paired or (topic == topics.ATTITUDE and not self._synchronous)
            if complete and stamp != self._stamp and self._pacer.accepts_sample(feed.now()):
                self._step_in_real_time()

    def _watch(self) -> None:
        feed = self._feed
        if not feed.real_time:
            waited = time.monotonic() - self._answered_at > 2.0 * self._scenario.period
            if self._report.controlling and waited and feed.lockstep.backlog >= 2 * feed.period:
                self._idle(feed.newest_stamp())
            return
        now = feed.now()
        if feed.take_jump_back():
            self._start_over()
        if self._pacer.is_overdue(now) or (self._report.controlling and feed.stale(now)):
            self._step_in_real_time()

    def _step_in_real_time(self) -> None:
        feed = self._feed
        now = feed.now()
        if not self._active or (feed.unheard() and self._stamp is None):
            self._pacer.reset()
            return
        self._pacer.stepped(now)
        if feed.unheard() or feed.stale(now):
            self._idle(now)
            return
        stamps = {topic: sample.stamp for topic, sample in feed.latest.items()}
        self._synchronous = stamps[topics.ATTITUDE] == stamps[topics.WHEEL_SPEEDS]
        age = (now - stamps[topics.ATTITUDE]) / feed.period
        self._age = age if self._age is None else self._age + _AGE_SMOOTHING * (age - self._age)
        self._control(stamps, feed.values(), False, feed.latest[topics.ATTITUDE].lead)

    def _start_over(self) -> None:
        self._report = replace(self._report, controlling=False, failed_wheels=0)
        self._pacer.reset()

    def _control(
        self, stamps: dict[str, int], values: dict[str, Any], resumed: bool, lead: int = 0
    ) -> None:
        stamp, before = stamps[topics.ATTITUDE], self._report
        resumed = resumed or not before.controlling
        if resumed:
            self._controller.resume(before.failed_wheels)
        reference = values[topics.REFERENCE].sample(
            stamp + lead - stamps[topics.REFERENCE],
            self._scenario.period,
            self._scenario["controller.horizon"],
        )
        try:
            command = self._controller.step(measured_state(values), reference)
        except FlightError as error:
            if not self._feed.real_time:
                raise
            self._fault = str(error)
            self._idle(stamp)
            return
        self._fault = ""
        report = ControllerReport(
            controlling=True,
            resumed=resumed,
            failed_before=before.failed_wheels,
            wheel_speeds_stamp=stamps[topics.WHEEL_SPEEDS],
            reference_stamp=stamps[topics.REFERENCE],
            status=int(command.status[0]),
            failed_wheels=int(command.failed_wheels[0]),
            iterations=int(command.iterations[0]),
            residual=float(command.residual[0]),
            torque=command.torque[:, 0].tolist(),
            latency=float(command.latency[0]),
            lead=lead,
            tables=self._tables_name,
        )
        self._held_speeds = command.wheel_speeds
        self._send(stamp, command.torque, report)

    def _idle(self, stamp: int) -> None:
        """No torque. Drives that take speeds are told their last ones, or else their own."""
        if self._scenario.takes_speeds and self._held_speeds is None:
            if not (measured := self._feed.latest.get(topics.WHEEL_SPEEDS)):
                return
            limit = self._scenario.spacecraft.max_speed[:, None]
            self._held_speeds = np.clip(measured.value, -limit, limit)
        report = ControllerReport(failed_wheels=self._report.failed_wheels)
        self._send(stamp, np.zeros(self._scenario.wheel_count), report)

    def _send(self, stamp: int, torque: Array, report: ControllerReport) -> None:
        speeds = {} if self._held_speeds is None else {"velocity": self._held_speeds}
        names = self._scenario.wheel_names
        self._torque_message = encode_joints(stamp, names, effort=torque, **speeds)
        self._torque_publisher.publish(self._torque_message)  # first, for latency
        self._report = replace(report, sequence=self._report.sequence + 1, changes=self._changes)
        self._report_publisher.publish(encode_report(stamp, "controller", self._report))
        self._stamp, self._answered_at = stamp, time.monotonic()
        self._flags |= report.status

    def _repeat(self, stamp: int) -> None:
        self._torque_publisher.publish(self._torque_message)
        self._report_publisher.publish(encode_report(stamp, "controller", self._report))

    def describe(self, health: Health) -> Spacecraft:
        report, flags = self._report, Status(self._flags)
        self._flags = report.status
        if not self._active:
            health.warnings.append("inactive")
        if self._fault:
            health.errors.append(self._fault)
        health.errors += flag_words(flags & _ERRORS)
        health.warnings += flag_words(flags & ~_ERRORS)
        health.values |= {
            "solver status": ", ".join(flag_names(Status(report.status))) or "optimal",
            "iterations": report.iterations,
            "residual": report.residual,
            "failed wheels": wheel_numbers(report.failed_wheels) or "none",
        }
        declared = self._scenario["sensors.delay"]
        health.values["latency found, periods"] = f"{report.latency:.2f}"
        if self._age is not None:
            health.values["input age, periods"] = f"{self._age:.2f}, with {declared} declared"
            if self._age > declared + _TOLERATED_AGE:
                health.warnings.append(
                    f"inputs are older than sensors.delay: set it to {self._age:.0f}"
                )
        misses = self._pacer.deadline_misses
        self.diagnostics.note_count(health, "deadline misses", misses, "deadline missed")
        return self._scenario.spacecraft


def main() -> int:
    return run_node("controller", ControllerNode)


if __name__ == "__main__":
    sys.exit(main())
