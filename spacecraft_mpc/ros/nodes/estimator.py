"""The estimator node: `gyro` and `star_tracker` in, `attitude` out."""

import sys
import time
from typing import Any

import numpy as np
from rclpy.node import Node

from ...core.status import EstimatorStatus
from ...flight.assembly import computer_without_qp
from ...messages import topics
from ...messages.decoding import decode_sample, nanoseconds
from ...messages.late_samples import LateSamples
from ...messages.lockstep import Turn
from ...model.signals import NANOSECONDS, State, is_sample_due
from ...model.spacecraft import Spacecraft
from ...model.vectors import Array
from ..io.diagnostics import Diagnostics, Health
from ..io.encoding import encode_attitude
from ..io.feed import Feed
from ..io.parameters import declare_scenario, declare_simulated
from ..process import ANY_PUBLISHER, advertise, run_node, steady_timer, subscribe

_SAMPLE_PATIENCE = 2.0  # s that lockstep waits for a sample that is due
_OLDEST_SAMPLE = 2.0  # s, beyond the time between samples
_EARLY = 0.25  # periods before its time at which a gyro sample may make a step
_MAX_CATCH_UP = 10  # steps


class EstimatorNode(Node):
    def __init__(self) -> None:
        super().__init__("estimator")
        declare_simulated(self)
        self._scenario = declare_scenario(self).replace({"estimator.enabled": True})
        self._publisher = advertise(self, topics.ATTITUDE)
        self._message: Any = None
        self._refused = 0
        self._start_over()
        subscribe(self, topics.STAR_TRACKER, self._on_sample, ANY_PUBLISHER)
        self._feed = Feed(self, self._scenario, (topics.GYRO,), lambda _: self._advance())
        self._diagnostics = Diagnostics(self, self._feed, self._describe)
        steady_timer(self, _SAMPLE_PATIENCE / 10, self._advance_in_lockstep)

    def stop(self) -> None:
        """Nothing is left to do: the others notice the silence."""

    def _start_over(self) -> None:
        self._estimator, self._samples = computer_without_qp(self._scenario), self._no_samples()
        self._due: int | None = None  # the time of the next step, in real time
        self._waiting_since: float | None = None
        self._has_estimate = False

    def _no_samples(self) -> LateSamples:
        span = self._scenario.periods_between("attitude") * self._scenario.period + _OLDEST_SAMPLE
        return LateSamples(int(span * NANOSECONDS))

    def _on_sample(self, message: Any) -> None:
        stamp = nanoseconds(message.header.stamp)
        try:
            sample = decode_sample(message)
            if self._feed.real_time:
                self._samples.check(stamp, self._feed.now())
        except ValueError as error:
            self._feed.reject(topics.STAR_TRACKER, error)
            return
        self._samples.add(stamp, sample)
        self._advance_in_lockstep()

    def _advance(self) -> None:
        if self._feed.real_time:
            self._advance_in_real_time()
        else:
            self._advance_in_lockstep()

    def _advance_in_lockstep(self) -> None:
        ready = self._feed.lockstep.ready
        while ready and not (ready[0].turn is not Turn.REPEAT and self._awaits(ready[0].stamp)):
            step = ready.popleft()
            if step.turn is Turn.FIRST:
                self._estimator = self._estimator.afresh()
                self._samples.forget_motion()
            elif step.turn is Turn.AFTER_GAP:
                self._resume()
            if step.turn is not Turn.REPEAT or not self._has_estimate:
                self._step(step.stamp, step.values[topics.GYRO])
            self._publish()

    def _awaits(self, stamp: int) -> bool:
        """A sample must reach the filter on the same step as it does in `simulate`."""
        scenario, now = self._scenario, time.monotonic()
        step = round(stamp / NANOSECONDS / scenario.period)
        is_due = is_sample_due(step, scenario.period, scenario["sensors.attitude_period"])
        self._waiting_since = self._waiting_since or now
        if is_due and not self._samples.has(stamp) and now - self._waiting_since < _SAMPLE_PATIENCE:
            return True
        self._waiting_since = None
        return False

    def _advance_in_real_time(self) -> None:
        """The core turns by a period a step, so steps keep to a grid whatever the gyro's rate."""
        feed = self._feed
        if feed.take_rewind():
            self._start_over()
        if feed.take_clock_step():
            self._samples, self._due = self._no_samples(), None
        gyro = feed.latest[topics.GYRO]
        if self._due is None or gyro.stamp - self._due > _MAX_CATCH_UP * feed.period:
            self._resume()
            self._due = gyro.stamp
        steps = int((gyro.stamp - self._due) / feed.period + _EARLY + 1.0)
        for _ in range(steps):
            self._step(gyro.stamp, gyro.value)
            self._due += feed.period
        if steps > 0:
            self._publish()

    def _resume(self) -> None:
        self._estimator.resume()
        self._samples.forget_motion()

    def _step(self, stamp: int, gyro: Array) -> None:
        sample = self._samples.at(stamp, gyro - self._estimator.gyro_bias)
        attitude, rate = self._estimator.estimate(sample, gyro)
        self._has_estimate = bool(attitude.any())
        self._refused += bool(
            self._estimator.outputs["estimator_status"][0] & EstimatorStatus.SAMPLE_REFUSED
        )
        self._message = encode_attitude(stamp, State(attitude, rate, np.zeros(0)))

    def _publish(self) -> None:
        if self._has_estimate:
            self._publisher.publish(self._message)

    def _describe(self, health: Health) -> Spacecraft:
        if not self._has_estimate:
            health.warnings.append(f"no attitude yet on {topics.STAR_TRACKER}")
        elif self._estimator.outputs["estimator_status"][0] & EstimatorStatus.COASTING:
            health.warnings.append(f"coasting on the gyro: nothing usable on {topics.STAR_TRACKER}")
        self._diagnostics.note_count(health, "outliers", self._refused, "outlier refused")
        health.values["gyro bias, rad/s"] = " ".join(
            f"{b:.3g}" for b in self._estimator.gyro_bias[:, 0]
        )
        return self._scenario.spacecraft


def main() -> int:
    return run_node("estimator", EstimatorNode)


if __name__ == "__main__":
    sys.exit(main())
