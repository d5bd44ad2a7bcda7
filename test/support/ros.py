"""Real node processes in a private domain, and a real node to watch and prod them."""

import math
import subprocess
import sys
import time
from contextlib import contextmanager

import rclpy
from lifecycle_msgs.srv import ChangeState
from rcl_interfaces.srv import SetParameters
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter
from rclpy.signals import SignalHandlerOptions
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import Imu, JointState

from spacecraft_mpc.children import start_child, stop_children
from spacecraft_mpc.ros.io.encoding import time_message
from spacecraft_mpc.ros.process import ANY_PUBLISHER, RELIABLE, message_type
from spacecraft_mpc.ros.starting.supervisor import local_environment, private_domain
from support.tools import PATIENCE, wait_until

SECOND = 1_000_000_000


def stamp(message):
    return message.header.stamp.sec * SECOND + message.header.stamp.nanosec


def imu(at, quaternion=(0.0, 0.0, 0.0, 1.0), rate=(0.0, 0.0, 0.0)):
    message = Imu()
    message.header.stamp = time_message(at)
    q, w = message.orientation, message.angular_velocity
    (q.x, q.y, q.z, q.w), (w.x, w.y, w.z) = quaternion, rate
    return message


def joints(at, names=("wheel_1", "wheel_2", "wheel_3"), **fields):
    message = JointState(name=list(names), **(fields or {"velocity": [0.0] * len(names)}))
    message.header.stamp = time_message(at)
    return message


def angle_to(message, quaternion):
    q = message.orientation
    flown = (q.x, q.y, q.z, q.w)
    cosine = abs(sum(a * b for a, b in zip(flown, quaternion, strict=True))) / math.hypot(*flown)
    return 2 * math.acos(min(cosine, 1.0))


class Bench:
    def __init__(self, folder, domain, context):
        self.folder, self.domain = folder, domain
        self.environment = local_environment(domain, folder)
        self.node = rclpy.create_node("probe", context=context)
        self.executor = SingleThreadedExecutor(context=context)
        self.executor.add_node(self.node)
        self.processes = []
        self._publishers = {}

    def spawn(self, *command):
        log = self.folder / f"process-{len(self.processes)}.log"
        with log.open("w") as file:
            words = [sys.executable, *map(str, command)]
            process = start_child(
                words, env=self.environment, stdout=file, stderr=subprocess.STDOUT
            )
        process.output = log.read_text
        self.processes.append(process)
        return process

    def start(self, executable, scenario, *arguments, namespace=""):
        path = self.folder / f"parameters-{len(self.processes)}.yaml"
        path.write_text(scenario.to_yaml())
        remap = ["-r", f"__ns:=/{namespace}"] if namespace else []
        module = f"spacecraft_mpc.ros.nodes.{executable}"
        return self.spawn("-m", module, "--ros-args", "--params-file", path, *remap, *arguments)

    def listen(self, topic, namespace="", qos=RELIABLE):
        """A list that fills with the topic's messages."""
        heard = []
        name = f"/{namespace}/{topic}" if namespace else topic
        self.node.create_subscription(message_type(topic), name, heard.append, qos)
        return heard

    def listen_to_sensor(self, topic, namespace=""):
        return self.listen(topic, namespace, ANY_PUBLISHER)

    def start_stack(self, scenario, namespace=""):
        """The three nodes by name. The simulator is held back until this probe hears the others."""
        diagnostics = self.listen("/diagnostics")
        nodes = {
            name: self.start(name, scenario, namespace=namespace)
            for name in ("governor", "controller")
        }
        self.until(lambda: all(said(diagnostics, f"{namespace}/{name}", "") for name in nodes))
        return nodes | {"simulator": self.start("simulator", scenario, namespace=namespace)}

    def publisher(self, topic, subscribers=0):
        if topic not in self._publishers:
            self._publishers[topic] = self.node.create_publisher(
                message_type(topic), topic, RELIABLE
            )
        publisher = self._publishers[topic]
        self.until(lambda: publisher.get_subscription_count() >= subscribers)
        return publisher

    def publish(self, topic, message):
        self.publisher(topic).publish(message)

    def tick(self, at):
        self.publish("/clock", Clock(clock=time_message(at)))

    def spin(self, seconds=0.0):
        end = time.monotonic() + seconds
        self.executor.spin_once(0.01)
        while time.monotonic() < end:
            self.executor.spin_once(0.01)

    def until(self, condition):
        return wait_until(condition, self.spin)

    def request(self, kind, name, **fields):
        client = self.node.create_client(kind, name)
        assert client.wait_for_service(PATIENCE)
        self.spin(0.3)  # a service can be seen before it can answer
        future = client.call_async(kind.Request(**fields))
        self.until(future.done)
        return future.result()

    def set_parameter(self, node, name, value):
        parameters = [Parameter(name, value=value).to_parameter_msg()]
        return self.request(
            SetParameters, f"/{node}/set_parameters", parameters=parameters
        ).results[0]

    def transition(self, identifier):
        transition = ChangeState.Request().transition
        transition.id = identifier
        assert self.request(ChangeState, "/controller/change_state", transition=transition).success


def said(diagnostics, node, words):
    """Whether any of the node's diagnostics so far has these words."""
    statuses = (status for array in diagnostics for status in array.status)
    return any(status.name.endswith(node) and words in status.message for status in statuses)


@contextmanager
def bench(folder):
    with private_domain() as domain:
        context = rclpy.Context()
        quiet = {"signal_handler_options": SignalHandlerOptions.NO}
        rclpy.init(args=[], context=context, domain_id=domain, **quiet)
        own = Bench(folder, domain, context)
        try:
            yield own
        finally:
            stop_children(own.processes)
            own.executor.shutdown()
            own.node.destroy_node()
            rclpy.shutdown(context=context)
            for process in own.processes:
                print(process.output())
        assert not any("Traceback" in process.output() for process in own.processes)
