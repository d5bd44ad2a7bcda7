"""The decoded streams of a recording, and the trajectory that they describe."""

from functools import cached_property, partial
from typing import Any

from ..errors import InputError
from ..guidance.targets import Targets
from ..messages import decoding, topics
from ..messages.reports import ControllerReport, GovernorReport, decode_report
from ..model.signals import NANOSECONDS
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
    def references(self) -> Series:
        return self.recording.series(topics.REFERENCE, decoding.decode_reference)

    @cached_property
    def targets(self) -> Series:
        return self.recording.series(topics.TARGET, _decode_target)

    @cached_property
    def reports(self) -> Series:
        decode = partial(decode_report, ControllerReport)
        return self.recording.series(topics.CONTROLLER_STATUS, decode)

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

        guidance = self.recording.series(topics.GOVERNOR_STATUS, _decode_guidance)
        planned = Targets([self.scenario])
        flight = allocate(len(stamps), self.scenario.wheel_count)
        for row, stamp in enumerate(stamps):
            flight.time[row] = (stamp - stamps[0]) / NANOSECONDS
            flight.attitude[row], flight.rate[row] = (x[:, 0] for x in attitudes.latest(stamp))
            flight.wheel_speeds[row] = speeds.latest(stamp)[:, 0]
            flight.torque[row] = torques.latest(stamp)[:, 0]
            if report := guidance.latest(stamp):
                flight.target[row], flight.governor_status[row] = report.target, report.status
            else:
                scheduled = planned.at(flight.time[row]).attitude
                flight.target[row] = self.targets.latest(stamp, scheduled)[:, 0]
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
        return reference.attitude[:, 0, 0]


def _decode_target(message: Any) -> Any:
    return decoding.decode_quaternion(message.quaternion)


def _decode_guidance(message: Any) -> GovernorReport:
    report = decode_report(GovernorReport, message)
    if [type(value) for value in report.target] != [float] * 4:
        raise ValueError("a target has four numbers")
    return report
