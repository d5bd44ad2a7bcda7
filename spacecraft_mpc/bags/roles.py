"""Which of a bag's topics plays which part."""

import math
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..messages import decoding, topics
from .reader import Channel

RENAMABLE = (
    topics.ATTITUDE,
    topics.WHEEL_SPEEDS,
    topics.WHEEL_TORQUES,
    topics.COMMANDS,
    topics.REFERENCE,
    topics.TARGET,
    topics.TARGET_TRAJECTORY,
)
REQUIRED = RENAMABLE[:2]
OWN = (
    *(topics.CONTROLLER_STATUS, topics.GOVERNOR_STATUS, topics.SCENARIO, topics.TABLES),
    *(topics.TRUE_ATTITUDE, topics.TRUE_WHEELS, topics.GYRO, topics.STAR_TRACKER),
    *(topics.MAGNETIC_FIELD, topics.DIPOLES),
)
_EXAMPLES = {
    topics.ATTITUDE: "/imu/data",
    topics.WHEEL_SPEEDS: "/joint_states",
    topics.COMMANDS: "/effort_controller/commands",
}


class Roles:
    """`samples` gives some messages from all along a topic."""

    def __init__(
        self, path: Path, channels: Mapping[str, Channel], samples: Callable[[str], list[Any]]
    ) -> None:
        self._path, self._channels, self._samples = path, channels, samples

    def assign(self, given: Mapping[str, str]) -> dict[str, str]:
        """The bag's name for each topic of the stack that it has."""
        names = dict(self._given(topic, name) for topic, name in given.items())
        for topic in RENAMABLE:
            is_settled = {topic, *names} >= {topics.WHEEL_TORQUES, topics.COMMANDS}
            if topic not in names and not is_settled and (match := self._find(topic, names)):
                names[topic] = match
        for topic in REQUIRED:
            if topic not in names:
                raise self._refusal(f"lacks {topic} ({topics.TYPES[topic]})", topic)
        space = names.get(topics.WHEEL_TORQUES, names[topics.WHEEL_SPEEDS]).rpartition("/")[0]
        own = {topic: f"{space}/{topic}" for topic in OWN}
        return names | {topic: name for topic, name in own.items() if name in self._of_type(topic)}

    def _given(self, topic: str, name: str) -> tuple[str, str]:
        if topic not in RENAMABLE:
            raise InputError(f"--topic {topic}: must be one of {', '.join(RENAMABLE)}")
        for role in (topic, topics.COMMANDS) if topic == topics.WHEEL_TORQUES else (topic,):
            if found := [n for n in self._of_type(role) if n.lstrip("/") == name.lstrip("/")]:
                return role, found[0]
        raise self._refusal(f"has no {topics.TYPES[topic]} messages on {name}", topic)

    def _of_type(self, topic: str) -> list[str]:
        kind = topics.TYPES[topic]
        return [name for name, c in self._channels.items() if c.type == kind and c.messages]

    def _find(self, topic: str, taken: Mapping[str, str]) -> str | None:
        """By name, then by content, and among several by the namespace of those already found."""
        free = [n for n in self._of_type(topic) if n not in taken.values() and "/truth/" not in n]
        found = [name for name in free if name.rpartition("/")[2] == topic]
        # A path has a reference's type, and a bare array could be anything.
        if not found and topic not in (topics.TARGET_TRAJECTORY, topics.COMMANDS):
            kind = topics.TYPES[topic]
            others = [name for name in free if topics.TYPES.get(name.rpartition("/")[2]) != kind]
            fits = {name: _fit(topic, self._samples(name)) for name in others}
            found = [name for name, fit in fits.items() if fit and fit == max(fits.values())]
        namespaces = {name.rpartition("/")[0] for name in taken.values()}
        found = [name for name in found if name.rpartition("/")[0] in namespaces] or found
        if len(found) > 1 and topic == topics.COMMANDS:
            return None  # it is optional, and a robot may have many
        if len(found) > 1:
            raise self._refusal(f"has several topics that could be {topic}", topic, found[0])
        return found[0] if found else None

    def _refusal(self, problem: str, topic: str, example: str = "") -> InputError:
        listing = [f"  {name} ({channel.type})" for name, channel in sorted(self._channels.items())]
        example = example or _EXAMPLES.get(topic, "/NAME")
        return InputError(
            f"{self._path}: {problem}. Name it with --topic {topic}={example}. The bag has:\n"
            + ("\n".join(listing) or "  no topics")
        )


def _fit(topic: str, messages: list[Any]) -> int:
    """How well a topic's content suits a part; 0 is not at all."""
    if topic == topics.ATTITUDE:  # a raw IMU has no orientation, or always the same
        orientations = set()
        for message in messages:
            try:
                orientations.add(decoding.decode_attitude(message)[0].tobytes())
            except ValueError:
                continue
        return 1 + min(len(orientations), 2)
    field = {topics.WHEEL_SPEEDS: "velocity", topics.WHEEL_TORQUES: "effort"}.get(topic)
    return int(not field or any(math.isfinite(x) for m in messages for x in getattr(m, field)))
