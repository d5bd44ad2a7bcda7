"""The decoded streams of a recording, and the trajectory that they describe."""

from collections import deque
from functools import cached_property, partial
from typing import Any

import numpy as np

from ..errors import InputError
from ..guidance.live import LiveTargets, Path
from ..guidance.targets import Targets
from ..messages import decoding, topics
from ..messages.joints import WheelSpeeds
from ..messages.mounting import Mounting
from ..messages.reports import ControllerReport, GovernorReport, decode_report
from ..model.signals import NANOSECONDS, Target
from ..scenario import Scenario
from ..simulation.trajectory import Gap, Trajectory, allocate, place_in_orbit
from .coverage import find_gaps, longest_wait
from .recording import Recording, Series


class BagFlight:
    def __init__(self, recording: Recording, scenario: Scenario) -> None:
        self.recording, self.scenario = recording, scenario

    def _joints(self, topic: str, field: str, is_optional: bool = False) -> Series:
        decode = partial(decoding.decode_joints, field=field, names=self.scenario.wheel_names)
        return self.recording.series(topic, decode, is_optional)

    def _commands(self, are_speeds: bool) -> Series:
        """Those of a forward controller, which only its name and the scenario give a unit."""
        name = self.recording.names.get(topics.COMMANDS, "")
        if are_speeds != (
            "velocity" in name or (self.scenario.takes_speeds and "effort" not in name)
        ):
            return Series()
        decode = partial(decoding.decode_commands, count=self.scenario.wheel_count)
        return self.recording.series(topics.COMMANDS, decode)

    @cached_property
    def attitudes(self) -> Series:
        series = self.recording.series(topics.ATTITUDE, decoding.decode_attitude)
        if self.scenario.has_estimator and self.gyro:  # these are estimates, of the body's
            return series
        mounting = Mounting(self.scenario)
        return Series(series.stamps, [mounting.to_body(*value) for value in series.values])

    @cached_property
    def wheel_speeds(self) -> Series:
        return self.recording.series(
            topics.WHEEL_SPEEDS, WheelSpeeds(self.scenario.wheel_names).add
        )

    @cached_property
    def torques(self) -> Series:
        """The commanded ones, else those that the drives reported, else none."""
        return (
            self._joints(topics.WHEEL_TORQUES, "effort", self.scenario.takes_speeds)
            or self._commands(are_speeds=False)
            or self._joints(topics.WHEEL_SPEEDS, "effort", is_optional=True)
        )

    @cached_property
    def speed_commands(self) -> Series:
        return self._joints(topics.WHEEL_TORQUES, "velocity") or self._commands(are_speeds=True)

    def require(self, commands: Series) -> Series:
        if not commands:
            unit = "speed commands" if self.scenario.takes_speeds else "torques"
            raise InputError(
                " ".join([f"{self.recording.path}: has no usable {unit}.", *self.recording.notes])
                + " Name them with --topic wheel_torques=/effort_controller/commands"
            )
        return commands

    @cached_property
    def gyro(self) -> Series:
        mounting = Mounting(self.scenario)
        return self.recording.series(
            topics.GYRO, lambda m: mounting.body_vector(decoding.decode_gyro(m))
        )

    @cached_property
    def fields(self) -> Series:
        mounting = Mounting(self.scenario)
        return self.recording.series(
            topics.MAGNETIC_FIELD, lambda m: mounting.body_vector(decoding.decode_field(m))
        )

    @cached_property
    def dipoles(self) -> Series:
        names = self.scenario.torquer_names
        decode = partial(decoding.decode_joints, field="effort", names=names)
        return self.recording.series(topics.DIPOLES, decode) if names else Series()

    @cached_property
    def samples(self) -> Series:
        return self.recording.series(topics.STAR_TRACKER, decoding.decode_sample)

    @cached_property
    def references(self) -> Series:
        return self.recording.series(topics.REFERENCE, decoding.decode_reference)

    @cached_property
    def targets(self) -> Series:
        return self.recording.series(topics.TARGET, _decode_target)

    @cached_property
    def reports(self) -> Series:
        decode = partial(decode_report, ControllerReport)
        return self.recording.series(topics.CONTROLLER_STATUS, decode)

    @cached_property
    def guidance(self) -> Series:
        return self.recording.series(topics.GOVERNOR_STATUS, partial(decode_report, GovernorReport))

    @cached_property
    def paths(self) -> Series:
        return self.recording.series(topics.TARGET_TRAJECTORY, decoding.decode_path)

    @cached_property
    def _flown(self) -> tuple[Series, Series, Series]:
        """Attitudes, speeds and torques: the truth if a simulator recorded it."""
        attitudes = self.recording.series(topics.TRUE_ATTITUDE, decoding.decode_attitude)
        truth = attitudes, *(self._joints(topics.TRUE_WHEELS, f) for f in ("velocity", "effort"))
        if all(truth):
            return attitudes, truth[1], truth[2]
        return self.attitudes, self.wheel_speeds, self.torques

    @cached_property
    def _rows(self) -> list[int]:
        """The stamp of each torque and, where there are none, of each attitude."""
        attitudes, speeds, torques = self._flown
        wait, stamps = longest_wait(torques, self.scenario.period), set(torques.stamps)
        for stamp in attitudes.stamps:
            index = torques.index_at(stamp)
            if not torques or (index >= 0 and stamp - torques.stamps[index] > wait):
                stamps.add(stamp)
        first, both = sorted((attitudes.stamps[0], speeds.stamps[0]))
        if both - first <= max(longest_wait(s, self.scenario.period) for s in (attitudes, speeds)):
            first = both
        elif not torques:  # one sensor began late, which is a gap in it
            stamps.update(stamp for stamp in speeds.stamps if stamp < attitudes.stamps[0])
        if not (rows := sorted(stamp for stamp in stamps if stamp >= first)):
            raise InputError(f"{self.recording.path}: no torque is stamped after a measurement")
        return rows

    def gaps(self) -> list[Gap]:
        """Where the trajectory only repeats an old sample."""
        (attitudes, speeds, _), period = self._flown, self.scenario.period
        first, last = self._rows[0], max(self._rows[-1], speeds.stamps[-1])
        signals = {topics.ATTITUDE: attitudes, topics.WHEEL_SPEEDS: speeds}
        gaps = [g for name, s in signals.items() for g in find_gaps(name, s, first, last, period)]
        end = (last - first) / NANOSECONDS
        if self.recording.is_jumbled:
            self.recording.note("The recorder's clock was set back, so its times overlap.")
            gaps.append(Gap(topics.ATTITUDE, 0.0, end))
        return gaps + [Gap(topics.ATTITUDE, end, np.inf)] * self.recording.is_cut

    def trajectory(self) -> Trajectory:
        """A torque that was not recorded is NaN."""
        (attitudes, speeds, torques), stamps = self._flown, self._rows
        wait = longest_wait(torques, self.scenario.period)
        if not torques:
            self.recording.note("The bag has no torques.")
        asked = AskedTargets(self, stamps[0])
        flight = allocate(len(stamps), self.scenario)
        for row, stamp in enumerate(stamps):
            flight.time[row] = (stamp - stamps[0]) / NANOSECONDS
            flight.attitude[row], flight.rate[row] = (
                x[:, 0] for x in attitudes.latest(stamp, attitudes.values[0])
            )
            flight.wheel_speeds[row] = speeds.latest(stamp, speeds.values[0])[:, 0]
            is_known = torques and stamp - torques.stamps[torques.index_at(stamp)] <= wait
            flight.torque[row] = torques.latest(stamp)[:, 0] if is_known else np.nan
            if report := self.guidance.latest(stamp):
                flight.target[row] = report.goal_attitude[:, 0]
                flight.governor_status[row] = report.status
            else:
                flight.target[row] = asked.at(stamp).attitude[:, 0]
            flight.reference[row] = self._reference_at(stamp, flight.target[row])
            report = self.reports.latest(stamp, ControllerReport())
            for name in ("status", "failed_wheels", "iterations", "residual"):
                getattr(flight, name)[row] = getattr(report, name)
            if flight.dipoles is not None:
                flight.dipoles[row] = np.ravel(self.dipoles.latest(stamp, 0.0))
        return place_in_orbit(self.scenario, flight)

    def _reference_at(self, stamp: int, default: Any) -> Any:
        index = self.references.index_at(stamp)
        if index < 0:
            return default
        age, horizon = stamp - self.references.stamps[index], self.scenario["controller.horizon"]
        reference = self.references.values[index].sample(age, self.scenario.period, horizon)
        return reference.attitude[:, 0]


class AskedTargets:
    """The scenario's targets from a stamp on, and those on the target topics. Ask in order."""

    def __init__(self, flight: BagFlight, origin: int) -> None:
        self._planned, self._live, self._origin = Targets([flight.scenario]), LiveTargets(), origin
        self._messages = deque(sorted([*flight.targets, *flight.paths], key=lambda item: item[0]))

    def at(self, stamp: int) -> Target:
        while self._messages and self._messages[0][0] <= stamp:
            _, asked = self._messages.popleft()
            if isinstance(asked, Path):
                self._live.follow(asked)
            else:
                self._live.hold(asked)
        return self._planned.at((stamp - self._origin) / NANOSECONDS, self._live.at(stamp))


def _decode_target(message: Any) -> Any:
    return decoding.decode_quaternion(message.quaternion)
