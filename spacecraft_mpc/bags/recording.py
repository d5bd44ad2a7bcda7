"""A bag as a flight: which of its topics plays which part, and under which scenario."""

import json
from bisect import bisect_right
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from rosbags.serde import SerdeError
from rosbags.typesys import Stores, get_typestore

from ..errors import InputError
from ..messages import topics
from ..messages.decoding import nanoseconds
from ..scenario import Scenario, load_scenario
from ..scenario.loading import parse_scenario
from .reader import read_bag
from .writer import BAG_FORMAT

RENAMABLE = (
    topics.ATTITUDE,
    topics.WHEEL_SPEEDS,
    topics.WHEEL_TORQUES,
    topics.REFERENCE,
    topics.TARGET,
    topics.TARGET_TRAJECTORY,
)
_REQUIRED = RENAMABLE[:3]
_OWN = (
    topics.CONTROLLER_STATUS,
    topics.GOVERNOR_STATUS,
    topics.TRUE_ATTITUDE,
    topics.TRUE_WHEELS,
    topics.SCENARIO,
    topics.TABLES,
    topics.GYRO,
    topics.STAR_TRACKER,
)
_FILLED_FIELD = {topics.WHEEL_SPEEDS: "velocity", topics.WHEEL_TORQUES: "effort"}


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


class Recording:
    """`names` maps topics of the stack to those of the bag; the rest are found by name or type."""

    def __init__(self, path: Path, names: Mapping[str, str] | None = None) -> None:
        self.path = path
        self._store = get_typestore(Stores.ROS2_JAZZY)
        bag = read_bag(path, {topics.TYPES[topic] for topic in (*RENAMABLE, *_OWN)})
        self._channels = bag.channels
        self.notes = ["The bag was cut short; its whole part was read."] * bag.cut_short
        self.names = self._assign(names or {})

    @cached_property
    def description(self) -> Description | None:
        """What our recorder wrote first."""
        for text in self.texts(topics.SCENARIO):
            try:
                given = json.loads(text)
                words = (str(given[key]) for key in ("version", "name", "scenario"))
                return Description(int(given["bag_format"]), *words)
            except (ValueError, KeyError, TypeError, OverflowError):
                continue
        return None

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
        return (message.data for message in self._messages(self.names.get(topic)))

    def raw(self, topic: str) -> list[tuple[int, bytes]]:
        return self._channels[self.names[topic]].messages if topic in self.names else []

    def series(self, topic: str, decode: Callable[[Any], Any]) -> Series:
        """Messages that a node would have ignored are left out here too, with a note."""
        decoded, causes = [], []
        for message in self._messages(self.names.get(topic)):
            try:
                decoded.append((nanoseconds(message.header.stamp), decode(message)))
            except ValueError as error:
                causes.append(str(error))
        cause = "; ".join(list(dict.fromkeys(causes))[:3]) or "they cannot be decoded"
        if unusable := len(self.raw(topic)) - len(decoded):
            if not decoded and topic in _REQUIRED:
                raise InputError(
                    f"{self.path}: no message on {self.names[topic]} is usable: {cause}"
                )
            self.notes.append(f"{unusable} messages on {self.names[topic]} are unusable: {cause}.")
        decoded.sort(key=lambda item: item[0])
        return Series([stamp for stamp, _ in decoded], [value for _, value in decoded])

    def _messages(self, name: str | None) -> Iterator[Any]:
        for _, data in self._channels[name].messages if name else ():
            try:
                yield self._store.deserialize_cdr(data, self._channels[name or ""].type)
            except (SerdeError, ValueError, AssertionError, IndexError):
                continue

    def _assign(self, given: Mapping[str, str]) -> dict[str, str]:
        names: dict[str, str] = {}
        for topic, name in given.items():
            if topic not in RENAMABLE:
                raise InputError(f"--topic {topic}: must be one of {', '.join(RENAMABLE)}")
            found = [n for n in self._of_type(topic) if n.lstrip("/") == name.lstrip("/")]
            if not found:
                raise self._lacks(f"has no {topics.TYPES[topic]} messages on {name}")
            names[topic] = found[0]
        for topic in RENAMABLE:
            if topic not in names and (match := self._find(topic, names)):
                names[topic] = match
        if missing := [f"{t} ({topics.TYPES[t]})" for t in _REQUIRED if t not in names]:
            raise self._lacks(f"lacks {', '.join(missing)}")
        namespace = names[topics.WHEEL_TORQUES].rpartition("/")[0]
        own = {topic: f"{namespace}/{topic}" for topic in _OWN}
        return names | {topic: name for topic, name in own.items() if name in self._of_type(topic)}

    def _of_type(self, topic: str) -> list[str]:
        kind = topics.TYPES[topic]
        return [name for name, c in self._channels.items() if c.type == kind and c.messages]

    def _find(self, topic: str, taken: Mapping[str, str]) -> str | None:
        """By name, then by content, and among several by the namespace of those already found."""
        free = [n for n in self._of_type(topic) if n not in taken.values() and "/truth/" not in n]
        found = [name for name in free if name.rpartition("/")[2] == topic]
        if not found and topic != topics.TARGET_TRAJECTORY:  # its type is that of a reference
            found = [
                n for n in free if n.rpartition("/")[2] not in topics.TYPES and self._fits(topic, n)
            ]
        namespaces = {name.rpartition("/")[0] for name in taken.values()}
        found = [name for name in found if name.rpartition("/")[0] in namespaces] or found
        if len(found) > 1:
            raise self._lacks(f"has several topics that could be {topic}")
        return found[0] if found else None

    def _fits(self, topic: str, name: str) -> bool:
        if topic not in _FILLED_FIELD:
            return True
        message = next(self._messages(name), None)
        return message is not None and len(getattr(message, _FILLED_FIELD[topic])) > 0

    def _lacks(self, problem: str) -> InputError:
        listing = [f"  {name} ({channel.type})" for name, channel in sorted(self._channels.items())]
        return InputError(
            f"{self.path}: {problem}. Name a topic with --topic attitude=/imu. The bag has:\n"
            + ("\n".join(listing) or "  no topics")
        )
