"""The spacecraft's pose and its target, for RViz and Foxglove."""

from typing import Any

import numpy as np
from geometry_msgs.msg import Point, PoseStamped, TransformStamped
from rclpy.node import Node
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from ...messages import topics
from ...model.spacecraft import Spacecraft
from ...model.vectors import Array
from ..process import advertise
from .encoding import set_time, set_vector


class Display:
    def __init__(self, node: Node, craft: Spacecraft, has_tf: bool) -> None:
        self._broadcaster = _broadcaster(node) if has_tf else None
        self._transform = TransformStamped()
        self._transform.child_frame_id = f"{node.get_namespace()}/{topics.BODY_FRAME}".lstrip("/")
        self._pose_publisher = advertise(node, topics.POSE)
        self._marker_publisher = advertise(node, topics.MARKERS)
        self._pose = PoseStamped()
        self._pose.header.frame_id = topics.INERTIAL_FRAME
        body = Marker(ns="body", type=Marker.CUBE, color=ColorRGBA(r=0.7, g=0.7, b=0.7, a=1.0))
        set_vector(body.scale, craft.box)
        self._markers = MarkerArray(markers=[body, _axes("axes", 1.0), _axes("target", 0.35)])

    def show(self, stamp: int, attitude: Array, target: Array) -> None:
        set_time(self._pose.header.stamp, stamp)
        set_vector(self._pose.pose.orientation, attitude)
        for marker in self._markers.markers:
            marker.header = self._pose.header
            set_vector(marker.pose.orientation, target if marker.ns == "target" else attitude)
        self._pose_publisher.publish(self._pose)
        self._marker_publisher.publish(self._markers)
        if self._broadcaster:
            self._transform.header = self._pose.header
            set_vector(self._transform.transform.rotation, attitude)
            self._broadcaster.sendTransform(self._transform)


def _broadcaster(node: Node) -> Any:
    try:
        from tf2_ros import TransformBroadcaster
    except ImportError:  # it is not on PyPI
        return None
    return TransformBroadcaster(node)


def _axes(name: str, opacity: float) -> Marker:
    """x, y and z in red, green and blue."""
    marker = Marker(ns=name, type=Marker.LINE_LIST)
    marker.scale.x = 0.02
    for x, y, z in np.eye(3).tolist():
        marker.points += [Point(), Point(x=x, y=y, z=z)]
        marker.colors += [ColorRGBA(r=x, g=y, b=z, a=opacity)] * 2
    return marker
