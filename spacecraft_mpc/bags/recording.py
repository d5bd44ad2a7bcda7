"""A bag as a flight: its topics, decoded and in order of time, and its scenario."""

import json
from bisect import bisect_right
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from rosbags.serde import SerdeError
from rosbags.typesys import Stores, get_typestore

from ..errors import InputError
from ..messages import topics
from ..messages.decoding import nanoseconds
from ..scenario import Scenario, load_scenario
from ..scenario.reading.loading import parse_scenario
from .reader import read_bag
from .roles import OWN, RENAMABLE, REQUIRED, Roles
from .stamps import FlightClock, Times
from .writer import BAG_FORMAT

_SAMPLES = 12
_CORE_OF_FORMAT = {1: "0.1.0", 2: "0.2.0"}  # later ones name theirs


@dataclass
class Series:
    """The usable messages of a topic, decoded, in order of stamp."""

    stamps: list[int] = field(default_factory=list)
    values: list[Any] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.stamps)

    def __iter__(self) -> Iterator[tuple[int, Any]]:
        return zip(self.stamps, self.values, strict=True)

    def index_at(self, stamp: int) -> int:
        """The last message at or before a time, or -1."""
        return bisect_right(self.stamps, stamp) - 1

    def latest(self, stamp: int, default: Any = None) -> Any:
        index = self.index_at(stamp)
        return self.values[index] if index >= 0 else default

    def exactly(self, stamp: int) -> Any:
        index = self.index_at(stamp)
        return self.values[index] if index >= 0 and self.stamps[index] == stamp else None


@dataclass(frozen=True)
class Description:
    bag_format: int
    version: str
    name: str
    scenario: str
    core: str  # that the governor ran; each report names the controller's


class Recording:
    """`names` maps topics of the stack to those of the bag; the rest are found by name or type."""

    def __init__(self, path: Path, names: Mapping[str, str] | None = None) -> None:
        self.path = path
        self._store = get_typestore(Stores.ROS2_JAZZY)
        bag = read_bag(path, {topics.TYPES[topic] for topic in (*RENAMABLE, *OWN)})
        self._channels = bag.channels
        self.notes, self.is_cut, self._is_jumbled = bag.notes, bag.is_cut, bag.is_jumbled
        self.names = Roles(path, bag.channels, self._samples).assign(names or {})

    @cached_property
    def description(self) -> Description | None:
        """What our recorder wrote first."""
        for text in self.texts(topics.SCENARIO):
            try:
                given = json.loads(text)
                version, name, scenario = (str(given[k]) for k in ("version", "name", "scenario"))
                bag_format = int(given["bag_format"])
                core = _CORE_OF_FORMAT.get(bag_format) or str(given.get("core", version))
                return Description(bag_format, version, name, scenario, core)
            except (ValueError, KeyError, TypeError, OverflowError):
                continue
        return None

    @property
    def is_jumbled(self) -> bool:
        """Whether two stretches of someone else's flight share their log times."""
        return self._is_jumbled and not self.description

    def scenario(self, source: str | None, overrides: Mapping[str, Any]) -> Scenario:
        """The scenario at `source`, or else the one inside the bag."""
        if source:
            return load_scenario(source, overrides)
        if not (own := self.description):
            raise InputError(f"{self.path}: holds no scenario; give one with --scenario")
        if own.bag_format > BAG_FORMAT:
            raise InputError(f"{self.path}: its format is newer than this release reads")
        return parse_scenario(own.scenario, str(self.path / f"{own.name}.yaml"), overrides)

    def texts(self, topic: str) -> Iterator[str]:
        return (message.data for _, message in self._messages(topic))

    def raw(self, topic: str) -> list[tuple[int, bytes]]:
        return self._channels[self.names[topic]].messages if topic in self.names else []

    def series(self, topic: str, decode: Callable[[Any], Any], is_optional: bool = False) -> Series:
        """Messages that a node would have ignored are left out here too, with a note.

        `decode` returns None for a message that is only a part of a value.
        """
        times, values, causes, usable = [], [], [], 0
        for logged, message in self._messages(topic):
            try:
                value = decode(message)
            except ValueError as error:
                causes.append(str(error))
                continue
            usable += 1
            if value is not None:
                times.append((logged, _stamp(message)))
                values.append(value)
        cause = "; ".join(list(dict.fromkeys(causes))[:3]) or "they cannot be decoded"
        if is_optional and not values:
            return Series()
        if not values and topic in REQUIRED:
            cause = "some wheel of wheels.names is in none" if usable else cause
            raise InputError(f"{self.path}: no message on {self.names[topic]} is usable: {cause}")
        if unusable := len(self.raw(topic)) - usable:
            self.note(f"{unusable} messages on {self.names[topic]} are unusable: {cause}.")
        stamps = self._on_one_clock(topic, Times(*np.array(times).T)) if times else []
        order = np.argsort(stamps, kind="stable")
        return Series([stamps[i] for i in order], [values[i] for i in order])

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def _on_one_clock(self, topic: str, times: Times) -> list[int]:
        """Our own nodes took no message that was off their clock, and a path has its own times."""
        is_trusted = self.description and topic not in (topics.TARGET, topics.COMMANDS)
        if is_trusted or topic in (*OWN, topics.TARGET_TRAJECTORY) or self._clock.agrees(times):
            return list(times.stamps.tolist())
        if topic != topics.COMMANDS and not self.description:
            fault = "are on another clock" if times.is_stamped else "are not set"
            fault = "go back in time" if times.is_stamped and not times.is_steady else fault
            self.note(f"The stamps on {self.names[topic]} {fault}, so its log times were used.")
        return list(self._clock.at(times.logged).tolist())

    @cached_property
    def _clock(self) -> FlightClock:
        sensors = []
        for topic in REQUIRED:
            times = [(at, _stamp(m)) for at, m in self._messages(topic)]
            sensors.append(Times(*np.array(times, dtype=np.int64).reshape(-1, 2).T))
        return FlightClock(sensors)

    def _samples(self, name: str) -> list[Any]:
        channel = self._channels[name]
        some = channel.messages[:: 1 + len(channel.messages) // _SAMPLES]
        return [message for _, message in self._decoded(some, channel.type)]

    def _messages(self, topic: str) -> Iterator[tuple[int, Any]]:
        return self._decoded(self.raw(topic), topics.TYPES[topic])

    def _decoded(self, raw: list[tuple[int, bytes]], kind: str) -> Iterator[tuple[int, Any]]:
        for logged, data in raw:
            try:
                yield logged, self._store.deserialize_cdr(data, kind)
            except (SerdeError, ValueError, AssertionError, IndexError):
                continue


def _stamp(message: Any) -> int:
    return nanoseconds(message.header.stamp) if hasattr(message, "header") else 0
