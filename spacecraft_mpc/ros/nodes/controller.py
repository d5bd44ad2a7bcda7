"""The controller node: the sensors and `reference` in, `wheel_torques` out."""

import sys
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from rclpy.lifecycle import LifecycleNode, TransitionCallbackReturn
from std_msgs.msg import String

from ...core import stored
from ...core.status import Status, flag_names, flag_words
from ...errors import FlightError, InputError
from ...flight.assembly import create_computer
from ...flight.computer import AnyComputer, Computer
from ...flight.sensor_watch import SensorWatch
from ...messages import topics
from ...messages.lockstep import Step
from ...messages.reports import ControllerReport
from ...model.signals import Command
from ...model.spacecraft import Spacecraft, wheel_numbers
from ...model.vectors import Array
from ...scenario import Scenario
from ..io.diagnostics import Diagnostics, Health
from ..io.encoding import encode_joints, encode_report
from ..io.feed import measured_state
from ..io.parameters import LiveParameters, declare_option, declare_scenario, declare_simulated
from ..io.state_file import StateFile
from ..process import KEPT, advertise, flush, is_set, run_node
from ..timing.redesign import Redesigner
from ..timing.stepping import OnSamples, Stepping, Tick

_INPUTS = (topics.REFERENCE, topics.WHEEL_SPEEDS, topics.ATTITUDE)
_ERRORS = Status.WHEEL_FAILED | Status.UNDERACTUATED | Status.DRIVES_IN_DOUBT
_ERRORS |= Status.INVALID_INPUT | Status.SENSOR_FAULT
_AGE_SMOOTHING = 0.1
_TOLERATED_AGE = 0.75  # periods beyond the declared delay

Designer = Callable[[Scenario], Computer]


class ControllerNode(LifecycleNode):
    """Active from the start unless `autostart` is false. While inactive, its torque is zero."""

    def __init__(self) -> None:
        super().__init__("controller")
        self.declare_options()
        declare_simulated(self)
        autostart = declare_option(self, "autostart", True, "Configure and activate at the start.")
        self._state = StateFile(self)
        kept = dict(self._state.values)
        self._initial = declare_scenario(self, live=True)
        self._scenario = self._initial.replace(kept.get("changes", {}))
        self._changes = self._initial.differences(self._scenario)
        self._controller, design = self.create_computer(self._initial)
        if self._changes:
            self._controller.activate(design(self._scenario))
        self._tables_publisher = advertise(self, topics.TABLES, KEPT)
        self._publish_tables()
        self._active = self._has_flown = False
        self._report = ControllerReport()
        self._stamp: int | None = None  # of the last torque
        self._commands: list[tuple[Any, Any]] = []  # the last step's publishers and messages
        self._held_speeds: Array | None = None  # as last commanded, for drives that take speeds
        self._age: float | None = None  # of the attitude in periods, smoothed; in real time only
        self._flags = 0
        self._fault = ""  # of the last step
        self._contradiction = ""  # which stands until the next activation
        self._sensors = self._watch_sensors()

        self._torque_publisher = advertise(self, topics.WHEEL_TORQUES)
        self._report_publisher = advertise(self, topics.CONTROLLER_STATUS, KEPT)
        self._torquers = self._scenario.torquer_names
        self._dipole_publisher = advertise(self, topics.DIPOLES) if self._torquers else None
        inputs = _INPUTS + (topics.MAGNETIC_FIELD,) * bool(self._torquers)
        self._stepping = Stepping(self, self._scenario, inputs, OnSamples)
        self._feed = self._stepping.feed
        self.diagnostics = Diagnostics(self, self._feed, self.describe)
        LiveParameters(self, lambda: self._scenario, self.change)
        self._redesigner = Redesigner(self, lambda: self._scenario, design, self.stage)
        self._take_up(kept, autostart and not self._state.is_lost)

    def _take_up(self, kept: dict[str, Any], autostart: bool) -> None:
        """Start as the operator left it or, the first time, as `autostart` says."""
        if kept.get("active", autostart) or "active" in kept or self._state.is_lost:
            self.trigger_configure()
        if kept.get("active", autostart):
            self.trigger_activate()
        self._report = replace(self._report, failed_wheels=kept.get("failed_wheels", 0))
        self._contradiction = kept.get("contradiction", "")
        self._remember()

    def _remember(self) -> None:
        self._state.keep(
            changes=self._changes,
            failed_wheels=self._report.failed_wheels,
            contradiction=self._contradiction,
        )

    def declare_options(self) -> None:
        """For a subclass to declare parameters of its own."""

    def create_computer(self, scenario: Scenario) -> tuple[AnyComputer, Designer]:
        """With what designs its tables after a change."""
        return create_computer(scenario), create_computer

    def stage(self, designed: Computer) -> bool:
        """For a subclass to get new tables ready, a little at each call. True once they are."""
        return True

    def _watch_sensors(self) -> SensorWatch:
        is_checked = self._controller.has_sensor_check or is_set(self, "simulated")
        return SensorWatch(self._scenario, needs_check=not is_checked)

    def _publish_tables(self) -> None:
        """With these in a bag, its replay needs no design in floating point."""
        text = self._controller.stored_tables()
        self._tables_publisher.publish(String(data=text))
        self._tables_name = stored.name_of(text)

    def change(self, overrides: dict[str, Any]) -> None:
        """Callbacks never overlap, so the new tables take over between two steps."""
        scenario = self._scenario.replace(overrides)
        if self._scenario.differences(scenario):
            if not (designed := self._redesigner.computer(scenario)):
                self._scenario = scenario
                return
            try:
                self._controller.activate(designed)
            except InputError:  # so earlier parameters of the request have not flown either
                self._scenario = self._initial.replace(self._changes)
                raise
            self._publish_tables()
            self._scenario, self._changes = scenario, self._initial.differences(scenario)
            self._sensors = self._watch_sensors()
            self._remember()

    def on_activate(self, state: Any) -> TransitionCallbackReturn:
        """Wheels and sensors get a fresh chance, so this is also how a failure is cleared."""
        self._report = replace(self._report, controlling=False, failed_wheels=0)
        self._active, self._contradiction = True, ""
        self._sensors.forget()
        self._state.keep(active=True, failed_wheels=0, contradiction="")
        return super().on_activate(state)

    def on_deactivate(self, state: Any) -> TransitionCallbackReturn:
        self._halt()
        self._state.keep(active=False)
        return super().on_deactivate(state)

    def on_shutdown(self, state: Any) -> TransitionCallbackReturn:
        self._halt()
        self._state.keep(active=False)
        return super().on_shutdown(state)

    def stop(self) -> None:
        self._halt()
        for publisher, _ in self._commands:
            flush(publisher)
        self._redesigner.close()

    def _halt(self) -> None:
        was_active, self._active = self._active, False
        if was_active and self._stamp is not None:
            self._idle(self._feed.now() if self._feed.real_time else self._stamp)

    def update(self, tick: Tick) -> None:
        if self._active and not self._contradiction:
            if self._sensors.wants_pause:
                self._idle(tick.stamp)
                self._check_sensors(tick, None)
            else:
                self._check_sensors(tick, self._control(tick))
            self._remember()
        elif self._active or not self._feed.real_time:  # silence would hold up a simulation
            self._idle(tick.stamp)

    def repeat(self, tick: Tick) -> None:
        if self._stamp == tick.stamp:
            self._publish_commands()
            self._report_publisher.publish(encode_report(tick.stamp, "controller", self._report))
        else:
            self.update(tick)

    def starve(self, stamp: int) -> None:
        is_repeated = self._feed.real_time and self._active and self._stamp is not None
        if self._report.controlling or is_repeated:
            self._idle(stamp)

    def start_over(self) -> None:
        """A restarted node's first step is no new flight."""
        if self._has_flown:
            self._report = replace(self._report, controlling=False, failed_wheels=0)
            self._contradiction = ""

    def awaits(self, step: Step) -> bool:
        return False

    def shift(self, nanoseconds: int) -> None:
        self._sensors.forget()

    def _control(self, tick: Tick) -> Command | None:
        before, scenario = self._report, self._scenario
        resumed, self._has_flown = not (tick.follows and before.controlling), True
        if resumed:
            self._controller.resume(before.failed_wheels)
        age = tick.stamp + tick.lead - tick.stamps[topics.REFERENCE]
        preview = tick.values[topics.REFERENCE]
        reference = preview.sample(age, scenario.period, scenario["controller.horizon"])
        measured = measured_state(tick.values)
        try:
            command = self._controller.control(measured, reference)
        except FlightError as error:
            if not self._feed.real_time:
                raise
            self._fault = str(error)
            self._idle(tick.stamp)
            return None
        self._fault = ""
        report = ControllerReport(
            controlling=True,
            resumed=resumed,
            failed_before=before.failed_wheels,
            wheel_speeds_stamp=tick.stamps[topics.WHEEL_SPEEDS],
            reference_stamp=tick.stamps[topics.REFERENCE],
            status=int(command.status[0]),
            failed_wheels=int(command.failed_wheels[0]),
            iterations=int(command.iterations[0]),
            residual=float(command.residual[0]),
            torque=command.torque[:, 0].tolist(),
            latency=float(command.latency[0]),
            lead=tick.lead,
            tables=self._tables_name,
            core=self._controller.core_name,
            field_stamp=-1 if measured.field is None else tick.stamps[topics.MAGNETIC_FIELD],
        )
        self._held_speeds = command.wheel_speeds
        self._send(tick.stamp, command.torque, report, command.dipoles)
        return command

    def _check_sensors(self, tick: Tick, command: Command | None) -> None:
        """After the torque has gone out, as a diagnosis takes longer than the step."""
        if self._feed.real_time:
            age = (self._feed.now() - tick.stamp) / self._feed.period
            self._age = age if self._age is None else self._age + _AGE_SMOOTHING * (age - self._age)
        if not tick.follows:
            self._sensors.forget()
        if cause := self._sensors.add(measured_state(tick.values), command):
            self._contradiction = f"torque stopped, as sensors contradict the wheels: {cause}"
            self.get_logger().error(self._contradiction)

    def _idle(self, stamp: int) -> None:
        """No torque. Drives that take speeds are told their last ones, or else their own."""
        if self._scenario.takes_speeds and self._held_speeds is None:
            if not (measured := self._feed.latest.get(topics.WHEEL_SPEEDS)):
                return
            limit = self._scenario.spacecraft.max_speed[:, None]
            self._held_speeds = np.clip(measured.value, -limit, limit)
        report = ControllerReport(failed_wheels=self._report.failed_wheels)
        self._send(stamp, np.zeros(self._scenario.wheel_count), report)

    def _send(
        self, stamp: int, torque: Array, report: ControllerReport, dipoles: Array | None = None
    ) -> None:
        if not report.controlling and not self._feed.isolation.is_unbroken():
            return
        speeds = {} if self._held_speeds is None else {"velocity": self._held_speeds}
        names = self._scenario.wheel_names
        self._commands = [
            (self._torque_publisher, encode_joints(stamp, names, effort=torque, **speeds))
        ]
        if self._dipole_publisher:
            dipoles = np.zeros(len(self._torquers)) if dipoles is None else dipoles
            message = encode_joints(stamp, self._torquers, effort=dipoles)
            self._commands.append((self._dipole_publisher, message))
        self._publish_commands()  # before the report, for latency
        self._report = replace(report, sequence=self._report.sequence + 1, changes=self._changes)
        self._report_publisher.publish(encode_report(stamp, "controller", self._report))
        self._stamp = stamp
        self._flags |= report.status

    def _publish_commands(self) -> None:
        for publisher, message in self._commands:
            if self._feed.isolation.is_unbroken():  # a subscriber may have come during the step
                publisher.publish(message)

    def describe(self, health: Health) -> Spacecraft:
        report, flags = self._report, Status(self._flags)
        self._flags = report.status
        if not self._active:
            health.warnings.append("inactive" + ", as its state was lost" * self._state.is_lost)
        health.errors += [
            *filter(None, (self._contradiction, self._fault)),
            *flag_words(flags & _ERRORS),
        ]
        health.warnings += [*filter(None, [self._state.problem]), *flag_words(flags & ~_ERRORS)]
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
        misses = self._stepping.deadline_misses
        self.diagnostics.note_count(health, "deadline misses", misses, "deadline missed")
        return self._scenario.spacecraft


def main() -> int:
    return run_node("controller", ControllerNode)


if __name__ == "__main__":
    sys.exit(main())
