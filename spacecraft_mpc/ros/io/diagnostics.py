"""A node's health on /diagnostics (REP 107)."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field

from diagnostic_msgs.msg import DiagnosticStatus
from rclpy.node import Node

from ...messages import topics
from ...model.spacecraft import Spacecraft
from ..process import advertise, steady_timer
from .encoding import encode_status
from .feed import Feed

_CHECK_PERIOD = 0.1  # s; a change goes out this soon
_REPEAT_PERIOD = 1.0
_NEARLY_FULL = 0.9


@dataclass
class Health:
    errors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    values: dict[str, object] = field(default_factory=dict)


class Diagnostics:
    """Reports on the inputs and wheels, and on whatever `describe` adds."""

    def __init__(self, node: Node, feed: Feed, describe: Callable[[Health], Spacecraft]) -> None:
        self._feed, self._describe = feed, describe
        self._name = node.get_fully_qualified_name()
        self._publisher = advertise(node, topics.DIAGNOSTICS)
        self._summary, self._published_at = "", 0.0
        self._totals: dict[str, tuple[int, float]] = {}
        steady_timer(node, _CHECK_PERIOD, self._check)

    def note_count(self, health: Health, key: str, count: int, warning: str) -> None:
        """List a running total, and warn for a second after it grows."""
        health.values[key] = count
        if count > self._totals.setdefault(key, (0, -_REPEAT_PERIOD))[0]:
            self._totals[key] = (count, time.monotonic())
        if time.monotonic() - self._totals[key][1] < _REPEAT_PERIOD:
            health.warnings.append(warning)

    def _check(self) -> None:
        feed, health = self._feed, Health()
        now = feed.now()
        if unheard := feed.unheard():
            health.warnings.append(f"no input heard yet on {feed.describe(unheard)}")
        if stale := feed.stale(now):
            health.errors.append(f"stale input on {feed.describe(stale)}")
        self.note_count(
            health, "rejected messages", feed.rejected, f"ignored {feed.last_rejection}"
        )
        self.note_count(health, "clock jumps", feed.clock_jumps, "the clock jumped")
        craft = self._describe(health)
        if speeds := feed.latest.get(topics.WHEEL_SPEEDS):
            fullest = float((abs(speeds.value[:, 0]) / craft.max_speed).max())
            health.values["fullest wheel"] = f"{fullest:.1%}"
            if fullest > _NEARLY_FULL:
                health.warnings.append("wheels nearly full")

        summary = "; ".join(health.errors + health.warnings) or "ok"
        if summary == self._summary and time.monotonic() - self._published_at < _REPEAT_PERIOD:
            return
        self._summary, self._published_at = summary, time.monotonic()
        level = DiagnosticStatus.WARN if health.warnings else DiagnosticStatus.OK
        level = DiagnosticStatus.ERROR if health.errors else level
        values = {key: str(value) for key, value in health.values.items()}
        self._publisher.publish(encode_status(now, self._name, values, level, summary))
