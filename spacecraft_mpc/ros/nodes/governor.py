"""The governor node: a target and the sensors in, `reference` out."""

import math
import sys
import time
from dataclasses import replace
from typing import Any

from rclpy.node import Node

from ...core.status import GovernorStatus, flag_words
from ...design.guidance.planner import design_planner
from ...errors import InputError
from ...flight.assembly import computer_without_qp
from ...guidance.guide import Guide
from ...guidance.targets import Targets
from ...messages import topics
from ...messages.decoding import nanoseconds
from ...messages.lockstep import Step, Turn
from ...messages.reports import ControllerReport, GovernorReport, decode_report
from ...model import attitude
from ...model.signals import NANOSECONDS, State
from ...model.spacecraft import Spacecraft, wheel_numbers
from ...scenario.schema.table import ALTERNATIVES, PARAMETERS
from ..io.diagnostics import Diagnostics, Health
from ..io.display import Display
from ..io.encoding import ReferenceEncoder, encode_report
from ..io.feed import measured_state
from ..io.parameters import LiveParameters, declare_option, declare_scenario, declare_simulated
from ..io.state_file import StateFile
from ..io.target_input import TargetInput
from ..process import ANY_PUBLISHER, KEPT, advertise, run_node, steady_timer, subscribe
from ..timing.planning import BackgroundPlanner
from ..timing.stepping import OnGrid, Stepping, Tick

_ERRORS = GovernorStatus.IN_CONE | GovernorStatus.NO_CONE_DIRECTION
_DISPLAY_PERIOD = 0.1  # s
_REPORT_PATIENCE = 1.0  # s that lockstep waits for the controller's word on the last step
_RECORDER_SILENCE, _RECORDER_START = 2.0, 20.0  # s


class GovernorNode(Node):
    def __init__(self) -> None:
        super().__init__("governor")
        declare_simulated(self)
        is_recorded = declare_option(self, "expect_recorder", False, "Report its silence.")
        has_tf = declare_option(self, "publish_tf", True, "Whether to, if tf2_ros is installed.")
        self._state = StateFile(self)
        self._initial = declare_scenario(self, live=True)
        self._scenario = self._initial.replace(self._state.values.get("changes", {}))
        self._governor = computer_without_qp(self._scenario)
        self._planned = Targets([self._scenario])
        self._planned.at(0.0)  # an orbit's first stretch takes longer than a step
        self._status = GovernorReport()
        self._unbroken_steps: int | None = 0
        self._report: ControllerReport | None = None
        self._earlier_report = ControllerReport(controlling=True)
        self._report_stamp = self._stamp = self._shown_stamp = -1
        self._origin: int | None = self._state.values.get("origin")  # real time's scenario zero
        self._stepped_at = 0.0
        self._recorder_due = time.monotonic() + _RECORDER_START if is_recorded else math.inf
        self._changes: dict[str, Any] = self._state.values.get("followed", {})
        self._flags = 0
        self._reference: Any = None

        self._encoder = ReferenceEncoder(self._scenario.period)
        self._reference_publisher = advertise(self, topics.REFERENCE)
        self._report_publisher = advertise(self, topics.GOVERNOR_STATUS)
        self._report_topic = self.resolve_topic_name(topics.CONTROLLER_STATUS)
        self._display = Display(self, self._scenario.spacecraft, has_tf)
        subscribe(self, topics.CONTROLLER_STATUS, self._on_report, KEPT)  # so that none is missed
        if is_recorded:
            subscribe(self, topics.RECORDED, self._on_recorded, ANY_PUBLISHER, raw=True)
        sensors = (topics.WHEEL_SPEEDS, topics.ATTITUDE)
        self._stepping = Stepping(self, self._scenario, sensors, OnGrid)
        self._feed = self._stepping.feed
        self._live = TargetInput(self, self._feed, self._state).live
        self._planner: BackgroundPlanner | None = None
        self._guide: Guide | None = None
        if self._scenario.plans_paths and self._feed.real_time:
            self._planner = BackgroundPlanner()
        self._diagnostics = Diagnostics(self, self._feed, self._describe)
        steady_timer(self, _DISPLAY_PERIOD, self._show)
        LiveParameters(self, lambda: self._scenario, self._change)

    def stop(self) -> None:
        if self._planner:
            self._planner.close()

    def update(self, tick: Tick) -> None:
        measured = measured_state(tick.values)
        if not tick.follows and self._unbroken_steps != 0:
            self._resume()
        if not self._feed.real_time:
            if tick.follows and self._report_stamp != self._stamp:
                self._unbroken_steps = None
            self._step(tick.stamp, tick.stamp, measured)
        else:
            if self._origin is None:
                self._set_origin(tick.stamp)
            ahead = tick.stamp - tick.stamps[topics.ATTITUDE] - tick.lead
            then = attitude.turned(measured.attitude, measured.rate * ahead / NANOSECONDS)
            elapsed = tick.stamp - (self._origin or 0)
            self._step(tick.stamp, elapsed, replace(measured, attitude=then))
        self.repeat(tick)

    def repeat(self, tick: Tick) -> None:
        self._reference_publisher.publish(self._reference)
        self._report_publisher.publish(encode_report(self._stamp, "governor", self._status))

    def starve(self, stamp: int) -> None:
        """The controller notices the silence."""

    def start_over(self) -> None:
        self._governor, self._unbroken_steps = self._governor.afresh(), 0
        self._report = self._guide = None
        self._set_origin(None)

    def awaits(self, step: Step) -> bool:
        """The last torque and verdict must reach the plan on the same step as in `simulate`."""
        overdue = time.monotonic() - self._stepped_at > _REPORT_PATIENCE
        if step.turn is not Turn.NEXT or self._report_stamp == self._stamp or overdue:
            return False
        return bool(self._report or self.count_publishers(self._report_topic))

    def shift(self, nanoseconds: int) -> None:
        """The waypoints go on from where they were."""
        self._report_stamp += nanoseconds
        if self._origin is not None:
            self._set_origin(self._origin + nanoseconds)

    def _set_origin(self, origin: int | None) -> None:
        self._origin = origin
        self._state.keep(origin=origin)

    def _resume(self) -> None:
        self._governor.resume()
        self._unbroken_steps = self._guide = None

    def _step(self, stamp: int, elapsed: int, state: State) -> None:
        report = self._report or ControllerReport(controlling=True)
        if not report.controlling:
            self._resume()  # else the plan would run on, and the integral wind up
        # In real time, the controller may have taken this step already.
        has_answered = self._report_stamp + report.lead > stamp - self._feed.period // 2
        if self._report and self._feed.real_time and has_answered:
            report = replace(report, torque=self._earlier_report.torque)
        target = goal = self._planned.at(elapsed / NANOSECONDS, self._live.at(stamp))
        last = report.as_command(self._scenario.wheel_count)
        if self._scenario.plans_paths and report.controlling:
            target = self._guided().step(stamp, state, goal, last, self._governor)
        self._reference = self._encoder.encode(stamp, self._governor.govern(state, target, last))
        self._status = GovernorReport(
            int(self._governor.governor_status[0]),
            target.attitude[:, 0].tolist(),
            target.rate[:, 0].tolist(),
            target.acceleration[:, 0].tolist(),
            -1 if self._unbroken_steps is None else self._unbroken_steps,
            [] if target is goal else goal.attitude[:, 0].tolist(),
            [] if goal.cone_directions is None else goal.cone_directions[:, 0].tolist(),
        )
        if self._unbroken_steps is not None:
            self._unbroken_steps += 1
        self._flags |= self._status.status
        self._stamp, self._stepped_at = stamp, time.monotonic()

    def _guided(self) -> Guide:
        """Lockstep waits for each plan, so that it flies as `simulate` does."""
        if not self._guide:
            if self._feed.real_time:
                self._planner = self._planner or BackgroundPlanner()
            self._guide = Guide(design_planner(self._scenario), planner=self._planner)
        return self._guide

    def _on_recorded(self, _: bytes) -> None:
        self._recorder_due = time.monotonic() + _RECORDER_SILENCE

    def _on_report(self, message: Any) -> None:
        """Follow the controller's failed wheels, and the limits that were changed on it."""
        try:
            report = decode_report(ControllerReport, message)
            if report.changes != self._changes:
                undone = (self._changes.keys() - report.changes.keys()) & PARAMETERS.keys()
                self._changes = report.changes
                self._change({key: self._initial[key] for key in undone} | report.changes)
        except ValueError as error:
            self._feed.reject(topics.CONTROLLER_STATUS, error)
            return
        self._earlier_report = self._report or self._earlier_report
        self._report, self._report_stamp = report, nanoseconds(message.header.stamp)
        self._stepping.advance(topics.CONTROLLER_STATUS)

    def _change(self, overrides: dict[str, Any]) -> None:
        for key in overrides:
            parameter = ALTERNATIVES[key][0] if key in ALTERNATIVES else PARAMETERS.get(key)
            if not parameter or not parameter.live:
                raise InputError(f"{key}: cannot change while running")
        scenario = self._scenario.replace(overrides)
        self._governor.activate(computer_without_qp(scenario))
        self._scenario, self._unbroken_steps, self._guide = scenario, None, None
        self._state.keep(changes=self._initial.differences(scenario), followed=self._changes)

    def _show(self) -> None:
        sample = self._feed.latest.get(topics.ATTITUDE)
        if sample and sample.stamp != self._shown_stamp:
            self._shown_stamp = sample.stamp
            self._display.show(sample.stamp, sample.value[0], self._status.goal_attitude)

    def _describe(self, health: Health) -> Spacecraft:
        health.errors += flag_words(GovernorStatus(self._flags) & _ERRORS)
        health.warnings += flag_words(GovernorStatus(self._flags) & ~_ERRORS)
        self._flags = self._status.status
        if self._report and self._report.failed_wheels:
            failed = wheel_numbers(self._report.failed_wheels)
            health.warnings.append(f"planning without failed wheel {failed}")
        if self._guide and self._guide.problem:
            health.warnings.append(f"on its own route, as {self._guide.problem}")
        if time.monotonic() > self._recorder_due:
            health.errors.append("the recorder has stopped; its disk may be full")
        health.warnings += filter(None, [self._state.problem])
        misses = self._stepping.deadline_misses
        self._diagnostics.note_count(health, "deadline misses", misses, "deadline missed")
        return self._scenario.spacecraft


def main() -> int:
    return run_node("governor", GovernorNode)


if __name__ == "__main__":
    sys.exit(main())
