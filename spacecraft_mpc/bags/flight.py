"""The decoded streams of a recording, and the trajectory that they describe."""

from collections import deque
from functools import cached_property, partial
from typing import Any

from ..errors import InputError
from ..guidance.live import LiveTargets, Path
from ..guidance.targets import Targets
from ..messages import decoding, topics
from ..messages.reports import ControllerReport, GovernorReport, decode_report
from ..model.signals import NANOSECONDS, Target
from ..scenario import Scenario
from ..simulation.trajectory import Trajectory, allocate
from .recording import Recording, Series


class BagFlight:
    def __init__(self, recording: Recording, scenario: Scenario) -> None:
        self.recording, self.scenario = recording, scenario

    def _joints(self, topic: str, field: str) -> Series:
        decode = partial(decoding.decode_joints, field=field, names=self.scenario.wheel_names)
        return self.recording.series(topic, decode)

    @cached_property
    def attitudes(self) -> Series:
        return self.recording.series(topics.ATTITUDE, decoding.decode_attitude)

    @cached_property
    def wheel_speeds(self) -> Series:
        return self._joints(topics.WHEEL_SPEEDS, "velocity")

    @cached_property
    def torques(self) -> Series:
        return self._joints(topics.WHEEL_TORQUES, "effort")

    @cached_property
    def speed_commands(self) -> Series:
        return self._joints(topics.WHEEL_TORQUES, "velocity")

    @cached_property
    def gyro(self) -> Series:
        return self.recording.series(topics.GYRO, decoding.decode_gyro)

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

    def trajectory(self) -> Trajectory:
        """The truth if a simulator recorded it; else the measurements at each torque."""
        attitudes = self.recording.series(topics.TRUE_ATTITUDE, decoding.decode_attitude)
        speeds = self._joints(topics.TRUE_WHEELS, "velocity")
        torques = self._joints(topics.TRUE_WHEELS, "effort")
        if not (attitudes and speeds and torques):
            attitudes, speeds, torques = self.attitudes, self.wheel_speeds, self.torques
        first = max(attitudes.stamps[0], speeds.stamps[0])
        stamps = sorted({stamp for stamp in torques.stamps if stamp >= first})
        if not stamps:
            raise InputError(f"{self.recording.path}: no torque is stamped after a measurement")

        asked = AskedTargets(self, stamps[0])
        flight = allocate(len(stamps), self.scenario.wheel_count)
        for row, stamp in enumerate(stamps):
            flight.time[row] = (stamp - stamps[0]) / NANOSECONDS
            flight.attitude[row], flight.rate[row] = (x[:, 0] for x in attitudes.latest(stamp))
            flight.wheel_speeds[row] = speeds.latest(stamp)[:, 0]
            flight.torque[row] = torques.latest(stamp)[:, 0]
            if report := self.guidance.latest(stamp):
                flight.target[row], flight.governor_status[row] = report.target, report.status
            else:
                flight.target[row] = asked.at(stamp).attitude[:, 0]
            flight.reference[row] = self._reference_at(stamp, flight.target[row])
            report = self.reports.latest(stamp, ControllerReport())
            for name in ("status", "failed_wheels", "iterations", "residual"):
                getattr(flight, name)[row] = getattr(report, name)
        return flight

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
        return self._live.at(stamp) or self._planned.at((stamp - self._origin) / NANOSECONDS)


def _decode_target(message: Any) -> Any:
    return decoding.decode_quaternion(message.quaternion)
