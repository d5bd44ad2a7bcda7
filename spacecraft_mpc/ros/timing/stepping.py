"""When a node steps. Its own job is only to say what a step does."""

import time
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from rclpy.node import Node

from ...messages import topics
from ...messages.lockstep import Step, Turn
from ...messages.pacing import Pacer
from ...model.signals import NANOSECONDS
from ...scenario import Scenario
from ..io.feed import Feed
from ..process import steady_timer

_MAX_CATCH_UP = 3  # steps
_LONGEST_TIMER = 0.1  # s


@dataclass(frozen=True)
class Tick:
    """One step's inputs. All times are nanoseconds."""

    stamp: int  # of the step
    values: dict[str, Any]
    stamps: dict[str, int]
    follows: bool  # whether the step before was taken
    lead: int = 0  # from the attitude's stamp to the time that the predictor takes it to


class Stepped(Protocol):
    def update(self, tick: Tick) -> None: ...

    def repeat(self, tick: Tick) -> None:
        """Lockstep has not heard the answer to this step."""

    def starve(self, stamp: int) -> None:
        """A step is due, but its inputs are missing or stale."""

    def start_over(self) -> None:
        """Simulated time has gone back."""

    def awaits(self, step: Step) -> bool:
        """Whether lockstep must wait for something that is not an input."""

    def shift(self, nanoseconds: int) -> None:
        """The system's clock has been set."""


class Stepper(ABC):
    def __init__(self, feed: Feed, client: Stepped) -> None:
        self._feed, self._client = feed, client
        self.deadline_misses = 0

    @abstractmethod
    def advance(self, heard: str | None) -> None:
        """Take any step that is due. `heard` is the topic of a new input, or None for a timer."""

    def _follow_clock(self) -> tuple[int, bool]:
        """The time, and whether it has jumped."""
        now, rewound, stepped = (
            self._feed.now(),
            self._feed.take_rewind(),
            self._feed.take_clock_step(),
        )
        if rewound:
            self._client.start_over()
        if stepped:
            self._client.shift(stepped)
        return now, rewound or bool(stepped)

    def _stamps(self) -> dict[str, int]:
        return {topic: sample.stamp for topic, sample in self._feed.latest.items()}


class InLockstep(Stepper):
    """Whenever all inputs share a stamp."""

    _stepped_at = 0.0

    def advance(self, heard: str | None) -> None:
        feed, client, ready = self._feed, self._client, self._feed.lockstep.ready
        while ready and not client.awaits(ready[0]):
            step = ready.popleft()
            stamps = dict.fromkeys(step.values, step.stamp)
            tick = Tick(step.stamp, step.values, stamps, step.turn is Turn.NEXT)
            if step.turn is Turn.FIRST:
                client.start_over()
            (client.repeat if step.turn is Turn.REPEAT else client.update)(tick)
            self._stepped_at = time.monotonic()
        waited = (time.monotonic() - self._stepped_at) * NANOSECONDS
        if heard is None and min(waited, feed.lockstep.backlog) >= 2 * feed.period:
            client.starve(feed.now())


class OnSamples(Stepper):
    """In real time, once a period and at once on an attitude, for the least latency."""

    def __init__(self, feed: Feed, client: Stepped) -> None:
        super().__init__(feed, client)
        self._pacer = Pacer(feed.period)
        self._answered: int | None = None  # the attitude's stamp, unless the last step starved
        self._is_paired = False  # whether both sensors have been sharing their stamps

    def advance(self, heard: str | None) -> None:
        feed, (now, has_jumped) = self._feed, self._follow_clock()
        if has_jumped:
            self._pacer.reset()
        is_starved = bool(feed.unheard() or feed.stale(now))
        if heard is None:
            is_due = self._pacer.is_overdue(now) or (is_starved and self._answered is not None)
        else:
            is_due = self._is_complete(heard) and self._pacer.accepts_sample(now)
        if not is_due:
            return
        self._pacer.stepped(now)
        self.deadline_misses = self._pacer.deadline_misses
        if is_starved:
            if self._answered is None and feed.unheard() and not feed.clock_jumps:
                self._pacer.reset()  # so that the first samples are answered at once
            self._answered = None
            self._client.starve(now)
            return
        stamps, sample = self._stamps(), feed.latest[topics.ATTITUDE]
        self._is_paired = sample.stamp == stamps[topics.WHEEL_SPEEDS]
        follows, self._answered = self._answered is not None, sample.stamp
        self._client.update(Tick(sample.stamp, feed.values(), stamps, follows, sample.lead))

    def _is_complete(self, heard: str) -> bool:
        """Sensors that share stamps are awaited together; otherwise the attitude leads."""
        if heard not in (topics.ATTITUDE, topics.WHEEL_SPEEDS) or self._feed.unheard():
            return False
        stamps = self._stamps()
        is_paired = stamps[topics.ATTITUDE] == stamps[topics.WHEEL_SPEEDS]
        is_whole = is_paired or (heard == topics.ATTITUDE and not self._is_paired)
        return is_whole and stamps[topics.ATTITUDE] != self._answered


class OnGrid(Stepper):
    """In real time, at fixed times, for a plan that moves by one period a step."""

    _last: int | None = None
    _follows = False

    def advance(self, heard: str | None) -> None:
        feed, (now, has_jumped) = self._feed, self._follow_clock()
        if has_jumped:
            self._last = None
        if feed.unheard() or feed.stale(now):
            return
        sample = feed.latest[topics.ATTITUDE]
        if self._last is None:
            self._last, self._follows = sample.stamp + sample.lead - feed.period, False
        # Half a period late, so as not to compete with the controller's answer to that sample.
        due = (now - feed.period // 2 - self._last) // feed.period
        if due > _MAX_CATCH_UP:
            self._last, due, self._follows = self._last + (due - 1) * feed.period, 1, False
        self.deadline_misses += max(due - 1, 0)
        for _ in range(due):
            self._last += feed.period
            tick = Tick(self._last, feed.values(), self._stamps(), self._follows, sample.lead)
            self._follows = True
            self._client.update(tick)


class Stepping:
    """A node's feed, and whichever stepper its clock calls for."""

    def __init__(
        self, node: Node, scenario: Scenario, inputs: Sequence[str], in_real_time: type[Stepper]
    ) -> None:
        self.feed = Feed(node, scenario, inputs, self.advance)
        self._steppers = InLockstep(self.feed, node), in_real_time(self.feed, node)
        steady_timer(node, min(scenario.period / 4, _LONGEST_TIMER), self.advance)
        if node.get_parameter("use_sim_time").value:  # which may run faster
            node.create_timer(scenario.period / 4, lambda: self.advance())

    @property
    def deadline_misses(self) -> int:
        return self._steppers[True].deadline_misses

    def advance(self, heard: str | None = None) -> None:
        self._steppers[self.feed.real_time].advance(heard)
