"""Keeping a simulation away from a stranger's plant on the same topics."""

import time
from collections.abc import Mapping
from typing import Any

from rclpy.node import Node

from ...errors import FlightError
from ...messages import topics
from ...scenario import Scenario
from ..process import is_set

_UNKNOWN = "_NODE_NAME_UNKNOWN_"  # discovery finds an endpoint before its node
_OF_EVERY_NODE = ("/parameter_events", "/rosout")
_NAMING_TIME = 5.0  # s
_LISTENING_TIME = 1.0  # s in which a new node hears of those that were there before it
_INTRODUCTION = 0.2  # s from one publisher of a process being found to all


class Isolation:
    """`owners` maps each topic to the one node, in this namespace, that may publish it.

    A torque reaches only subscribers that have been discovered, and publishers are discovered
    apart from those, on a busy host seconds later. So after each new subscriber, a node waits until
    it knows of that process's publishers too. The simulator, which sends no torque, listens once
    before it starts.
    """

    def __init__(self, node: Node, owners: Mapping[str, str], is_simulator: bool) -> None:
        self._node, self._is_simulator = node, is_simulator
        self._torques, self._listeners = node.resolve_topic_name(topics.WHEEL_TORQUES), 0
        self._known_at = time.monotonic() + _LISTENING_TIME * is_simulator
        self._patient_until = 0.0  # with a subscriber that seems to publish nothing
        self._owners = {node.resolve_topic_name(topic): name for topic, name in owners.items()}
        self._cleared: dict[str, int] = {}  # how many publishers each had, when all were ours
        self._nameless_since: dict[str, float] = {}
        self._breach = ""

    @classmethod
    def of_stack(cls, node: Node, scenario: Scenario) -> "Isolation":
        """For the other nodes of a simulation, which say so with their option `simulated`."""
        owners = sensor_owners(scenario, "simulator") if is_set(node, "simulated") else {}
        return cls(node, owners | {topics.COMMANDS: ""} if owners else {}, is_simulator=False)

    def holds(self) -> bool:
        """Ask before each message. It is False while in doubt, and raises on a stranger."""
        if not self._owners:
            return True
        if self._breach:
            raise FlightError(self._breach)
        before, self._listeners = self._listeners, self._node.count_subscribers(self._torques)
        if self._listeners > before and not self._is_simulator:
            self._patient_until = time.monotonic() + _NAMING_TIME
        if time.monotonic() < self._patient_until:
            self._known_at = time.monotonic() + _INTRODUCTION
            self._patient_until *= not self._knows_every_listener()
        return all(map(self._is_ours, self._owners)) and time.monotonic() >= self._known_at

    def is_unbroken(self) -> bool:
        """The same without raising, for the instant before a torque goes out."""
        try:
            return self.holds()
        except FlightError:
            return False

    def _knows_every_listener(self) -> bool:
        """Every ordinary node publishes its parameter events or its log."""

        def names(found: list[Any]) -> set[tuple[str, str]]:
            return {(info.node_namespace, info.node_name) for info in found}

        node = self._node
        known = [i for topic in _OF_EVERY_NODE for i in node.get_publishers_info_by_topic(topic)]
        listeners = names(node.get_subscriptions_info_by_topic(self._torques))
        return listeners <= names(known) and all(name != _UNKNOWN for _, name in listeners)

    def _is_ours(self, topic: str) -> bool:
        node, owner = self._node, self._owners[topic]
        if node.count_publishers(topic) == self._cleared.get(topic):
            return True
        found = [(i.node_namespace, i.node_name) for i in node.get_publishers_info_by_topic(topic)]
        others = [name for name in found if name != (node.get_namespace(), owner)]
        if owner != "estimator" and len(found) - len(others) > 1:  # a respawned one lingers
            others = [(node.get_namespace(), owner)]
        if not others:
            self._cleared[topic] = len(found)
            self._nameless_since.pop(topic, None)
            return True
        self._cleared.pop(topic, None)
        named = [f"{space.rstrip('/')}/{name}" for space, name in others if name != _UNKNOWN]
        since = self._nameless_since.setdefault(topic, time.monotonic())
        if not named and time.monotonic() - since < _NAMING_TIME:
            return False
        self._breach = (
            f"{', '.join(named) or 'a program without a node name'} also publishes {topic}, and a "
            "simulation must not drive a real plant; use another namespace or ROS_DOMAIN_ID"
        )
        raise FlightError(self._breach)


def sensor_owners(scenario: Scenario, simulator: str) -> dict[str, str]:
    owners = {topics.WHEEL_SPEEDS: simulator, topics.ATTITUDE: simulator}
    return owners | (
        {topics.ATTITUDE: "estimator", topics.GYRO: simulator} if scenario.has_estimator else {}
    )
