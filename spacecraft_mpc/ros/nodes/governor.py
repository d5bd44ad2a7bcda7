"""The governor node: a target and the sensors in, `reference` out."""

import sys
import time
from dataclasses import replace
from typing import Any

from rclpy.node import Node

from ...core.status import GovernorStatus, flag_words
from ...design.governor import design_governor
from ...errors import InputError
from ...flight.assembly import create_governor
from ...guidance.live import LiveTargets
from ...guidance.targets import Targets
from ...messages import topics
from ...messages.decoding import decode_path, decode_quaternion, nanoseconds
from ...messages.lockstep import Turn
from ...messages.reports import ControllerReport, GovernorReport, decode_report
from ...model import attitude
from ...model.signals import NANOSECONDS, State
from ...model.spacecraft import Spacecraft, wheel_numbers
from ...scenario.table import PARAMETERS
from ..diagnostics import Diagnostics, Health
from ..display import Display
from ..encoding import ReferenceEncoder, encode_report
from ..feed import Feed, measured_state
from ..parameters import declare_scenario, on_scenario_change
from ..process import KEPT, LATCHED, RELIABLE, advertise, run_node, steady_timer, subscribe

_DISPLAY_PERIOD = 0.1  # s
_REPORT_PATIENCE = 1.0  # s that lockstep waits for the controller's word on the last step
_MAX_CATCH_UP = 3  # steps


class GovernorNode(Node):
    def __init__(self) -> None:
        super().__init__("governor")
        self._scenario = declare_scenario(self, live=True)
        self._governor = create_governor(self._scenario)
        self._planned, self._live = Targets([self._scenario]), LiveTargets()
        self._status = GovernorReport()
        self._unbroken_steps: int | None = 0
        self._report: ControllerReport | None = None
        self._earlier_report = ControllerReport(controlling=True)
        self._report_stamp = self._stamp = self._shown_stamp = -1
        self._origin: int | None = None  # the time of the scenario's zero, in real time
        self._stepped_at = 0.0
        self._changes: dict[str, Any] = {}
        self._flags = self._deadline_misses = 0
        self._reference: Any = None

        self._encoder = ReferenceEncoder(self._scenario.period)
        self._reference_publisher = advertise(self, topics.REFERENCE)
        self._report_publisher = advertise(self, topics.GOVERNOR_STATUS)
        self._report_topic = self.resolve_topic_name(topics.CONTROLLER_STATUS)
        self._display = Display(self, self._scenario.spacecraft)
        subscribe(self, topics.CONTROLLER_STATUS, self._on_report, KEPT)  # so that none is missed
        for qos in (RELIABLE, LATCHED):  # a latched target outlives a restart
            subscribe(self, topics.TARGET, self._on_target, qos)
            subscribe(self, topics.TARGET_TRAJECTORY, self._on_path, qos)
        sensors = (topics.WHEEL_SPEEDS, topics.ATTITUDE)
        self._feed = Feed(self, self._scenario, sensors, lambda _: self._advance())
        self._diagnostics = Diagnostics(self, self._feed, self._describe)
        self.create_timer(self._scenario.period / 4, self._advance)
        steady_timer(self, _DISPLAY_PERIOD, self._show)
        on_scenario_change(self, self._change)

    def stop(self) -> None:
        """Nothing is left to do: the controller notices the silence."""

    def _advance(self) -> None:
        if self._feed.real_time:
            self._advance_in_real_time()
            return
        ready = self._feed.lockstep.ready
        while ready and not (ready[0].turn is Turn.NEXT and self._awaits_report()):
            step = ready.popleft()
            if step.turn is Turn.FIRST:
                self._start_over()
            elif step.turn is Turn.AFTER_GAP:
                self._resume()
            elif step.turn is Turn.NEXT and self._report_stamp != self._stamp:
                self._unbroken_steps = None
            if step.turn is not Turn.REPEAT:
                self._step(step.stamp, step.stamp, measured_state(step.values))
            self._publish()

    def _awaits_report(self) -> bool:
        """The last torque and verdict must reach the plan on the same step as in `simulate`."""
        overdue = time.monotonic() - self._stepped_at > _REPORT_PATIENCE
        if self._report_stamp == self._stamp or overdue:
            return False
        return bool(self._report or self.count_publishers(self._report_topic))

    def _advance_in_real_time(self) -> None:
        """Step on a fixed grid of times, as the plan moves one period a step."""
        feed = self._feed
        now = feed.now()
        if feed.take_jump_back():
            self._start_over()
        if feed.unheard() or feed.stale(now):
            return
        sample = feed.latest[topics.ATTITUDE]
        present = sample.stamp + sample.lead  # the predictor takes it the rest of the way
        if self._origin is None:
            self._origin, self._stamp = present, present - feed.period
        # Half a period late, so as not to compete with the controller's answer to that sample.
        due = (now - feed.period // 2 - self._stamp) // feed.period
        if due > _MAX_CATCH_UP:
            self._resume()
            self._stamp += (due - 1) * feed.period
            due = 1
        self._deadline_misses += max(due - 1, 0)
        measured = measured_state(feed.values())
        for _ in range(due):
            stamp = self._stamp + feed.period
            turn = attitude.from_rotation_vector(measured.rate * (stamp - present) / NANOSECONDS)
            then = attitude.multiply(measured.attitude, turn)
            self._step(
                stamp, stamp - self._origin, State(then, measured.rate, measured.wheel_speeds)
            )
            self._publish()

    def _start_over(self) -> None:
        self._governor, self._unbroken_steps = create_governor(self._scenario), 0
        self._report, self._origin = None, None

    def _resume(self) -> None:
        self._governor.resume()
        self._unbroken_steps = None

    def _step(self, stamp: int, elapsed: int, state: State) -> None:
        report = self._report or ControllerReport(controlling=True)
        if not report.controlling:
            self._resume()  # else the plan would run on, and the integral wind up
        # In real time, the controller may have taken this step already.
        has_answered = self._report_stamp + report.lead > stamp - self._feed.period // 2
        if self._report and self._feed.real_time and has_answered:
            report = replace(report, torque=self._earlier_report.torque)
        target = self._live.at(stamp) or self._planned.at(elapsed / NANOSECONDS)
        reference = self._governor.step(
            state, target, report.as_command(self._scenario.wheel_count)
        )
        self._reference = self._encoder.encode(stamp, reference)
        self._status = GovernorReport(
            int(self._governor.status[0]),
            target.attitude[:, 0].tolist(),
            target.rate[:, 0].tolist(),
            target.acceleration[:, 0].tolist(),
            -1 if self._unbroken_steps is None else self._unbroken_steps,
        )
        if self._unbroken_steps is not None:
            self._unbroken_steps += 1
        self._flags |= self._status.status
        self._stamp, self._stepped_at = stamp, time.monotonic()

    def _publish(self) -> None:
        self._reference_publisher.publish(self._reference)
        self._report_publisher.publish(encode_report(self._stamp, "governor", self._status))

    def _on_target(self, message: Any) -> None:
        try:
            self._live.hold(decode_quaternion(message.quaternion))
        except ValueError as error:
            self._feed.reject(topics.TARGET, error)

    def _on_path(self, message: Any) -> None:
        try:
            self._live.follow(decode_path(message, self._feed.now() if self._feed.real_time else 0))
        except ValueError as error:
            self._feed.reject(topics.TARGET_TRAJECTORY, error)

    def _on_report(self, message: Any) -> None:
        """Follow the controller's failed wheels, and the limits that were changed on it."""
        try:
            report = decode_report(ControllerReport, message)
            if report.changes != self._changes:
                undone = self._changes.keys() - report.changes.keys()
                self._changes = report.changes
                self._change({key: self._initial(key) for key in undone} | report.changes)
        except ValueError as error:
            self._feed.reject(topics.CONTROLLER_STATUS, error)
            return
        self._earlier_report = self._report or self._earlier_report
        self._report, self._report_stamp = report, nanoseconds(message.header.stamp)
        self._advance()

    def _initial(self, key: str) -> Any:
        return self.get_parameter(key).value if self.has_parameter(key) else None

    def _change(self, overrides: dict[str, Any]) -> None:
        for key in overrides:
            if key not in PARAMETERS or not PARAMETERS[key].live:
                raise InputError(f"{key}: cannot change while running")
        scenario = self._scenario.replace(overrides)
        self._governor.swap(design_governor(scenario))
        self._scenario, self._unbroken_steps = scenario, None

    def _show(self) -> None:
        sample = self._feed.latest.get(topics.ATTITUDE)
        if sample and sample.stamp != self._shown_stamp:
            self._shown_stamp = sample.stamp
            self._display.show(sample.stamp, sample.value[0], self._status.moving_target.attitude)
        self._advance()  # ends a wait for a report even while simulated time stands still

    def _describe(self, health: Health) -> Spacecraft:
        health.warnings += flag_words(GovernorStatus(self._flags))
        self._flags = self._status.status
        if self._report and self._report.failed_wheels:
            failed = wheel_numbers(self._report.failed_wheels)
            health.warnings.append(f"planning without failed wheel {failed}")
        self._diagnostics.note_count(
            health, "deadline misses", self._deadline_misses, "deadline missed"
        )
        return self._scenario.spacecraft


def main() -> int:
    return run_node("governor", GovernorNode)


if __name__ == "__main__":
    sys.exit(main())
