"""The targets that the operator publishes, which outlive a restart."""

import zlib
from base64 import b64decode, b64encode
from collections import deque
from functools import partial
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy
from rclpy.serialization import deserialize_message

from ...guidance.live import LiveTargets
from ...messages import topics
from ...messages.decoding import decode_path, decode_quaternion
from ..process import LATCHED, RELIABLE, message_type, steady_timer, subscribe
from .feed import Feed
from .state_file import StateFile

_TOPICS = (topics.TARGET, topics.TARGET_TRAJECTORY)
_LOOK_PERIOD = 0.2  # s
_KEPT = 8  # messages


class TargetInput:
    def __init__(self, node: Node, feed: Feed, state: StateFile) -> None:
        self._node, self._feed, self._state = node, feed, state
        self.live = LiveTargets()
        self._messages: deque[list[Any]] = deque(maxlen=_KEPT)
        self._latched: dict[str, Any] = {}
        self._seen: deque[int] = deque(state.values.get("seen", ()), maxlen=8 * _KEPT)
        for topic, text, received in state.values.get("targets", ()):
            self._take(topic, b64decode(text), received)
        for topic in _TOPICS:
            subscribe(node, topic, partial(self._receive, topic), RELIABLE, raw=True)
        steady_timer(node, _LOOK_PERIOD, self._look)

    def _receive(self, topic: str, data: bytes) -> None:
        self._seen.append(zlib.crc32(data))
        self._take(topic, data, self._feed.now() if self._feed.real_time else 0)

    def _receive_latched(self, topic: str, data: bytes) -> None:
        """One that was heard before may have been replaced since."""
        if zlib.crc32(data) not in self._seen:
            self._receive(topic, data)

    def _take(self, topic: str, data: bytes, received: int) -> None:
        message = deserialize_message(data, message_type(topic))
        try:
            if topic == topics.TARGET:
                self.live.hold(decode_quaternion(message.quaternion))
                self._messages.clear()
            else:
                self.live.follow(decode_path(message, received))
        except ValueError as error:
            self._feed.reject(topic, error)
            return
        self._messages.append([topic, b64encode(data).decode(), received])

    def _save(self) -> None:
        self._state.keep(targets=list(self._messages), seen=list(self._seen))

    def _look(self) -> None:
        """Ask for a latched message only where one is offered: other publishers would warn."""
        self._save()
        for topic in _TOPICS:
            offers = self._node.get_publishers_info_by_topic(self._node.resolve_topic_name(topic))
            kinds = {offer.qos_profile.durability for offer in offers}
            is_offered = DurabilityPolicy.TRANSIENT_LOCAL in kinds
            if is_offered and topic not in self._latched:
                receive = partial(self._receive_latched, topic)
                self._latched[topic] = subscribe(self._node, topic, receive, LATCHED, raw=True)
            elif not is_offered and topic in self._latched:
                self._node.destroy_subscription(self._latched.pop(topic))
